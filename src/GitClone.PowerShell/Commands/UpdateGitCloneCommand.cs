using GitClone.Core.Cloning;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

[Cmdlet(VerbsData.Update, "GitClone", DefaultParameterSetName = PathSet, SupportsShouldProcess = true)]
[OutputType(typeof(CloneResult))]
public sealed class UpdateGitCloneCommand : FolderCommand
{
    [Parameter]
    public SwitchParameter Reset { get; set; }

    [Parameter]
    public SwitchParameter Clean { get; set; }

    [Parameter]
    public SwitchParameter KeepReplacedRefs { get; set; }

    [Parameter]
    [Alias("Recursive")]
    public SwitchParameter RecurseSubmodules { get; set; }

    [Parameter]
    public SwitchParameter SkipLfs { get; set; }

    [Parameter]
    public string? Cache { get; set; }

    private protected override CloneException NoClone(string message) => new(ErrorId.UpdateBlocked, message);

    private protected override ClonePlan? Plan(CommandRun run, string folder, bool isListed)
    {
        if (Clean && !Reset)
        {
            throw new CommandFaultException(CloneException.InvalidArgument(
                "-Clean deletes files, and works only with -Reset. Add it, or leave -Clean out."));
        }

        var plan = run.Session.PlanUpdate(new CloneOptions
        {
            Url = "",
            Path = folder,
            IfExists = Reset ? ExistingClone.Reset : ExistingClone.Update,
            Clean = Clean,
            KeepReplacedRefs = KeepReplacedRefs,
            RecurseSubmodules = RecurseSubmodules,
            SkipLfs = SkipLfs,
            Cache = Cache is null ? null : run.Paths.ResolvePath(Cache),
        });
        if (plan is not null)
        {
            return plan;
        }

        if (!System.IO.Path.Exists(folder))
        {
            throw NoClone(
                "There is no such folder. Check the path, or clone with Invoke-GitClone.");
        }

        if (!isListed)
        {
            throw NoClone(
                "This is not the top folder of a clone. Name one, or add '/*' to update the clones in this folder.");
        }

        WriteWarning($"{folder}: This is not the top folder of a clone, so it is skipped.");
        return null;
    }
}
