using GitClone.Core.Cloning;
using GitClone.PowerShell.Input.Lists;
using GitClone.PowerShell.Input.Options;
using GitClone.PowerShell.Output;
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
    public string[]? CleanExclude { get; set; }

    [Parameter]
    public SwitchParameter Force { get; set; }

    [Parameter]
    public SwitchParameter Repair { get; set; }

    [Parameter]
    public int RetentionDays { get; set; }

    [Parameter]
    public SwitchParameter FetchOnly { get; set; }

    [Parameter]
    public SwitchParameter KeepReplacedRefs { get; set; }

    [Parameter]
    [Alias("Recursive")]
    public SwitchParameter RecurseSubmodules { get; set; }

    [Parameter]
    public SwitchParameter SkipLfs { get; set; }

    [Parameter]
    public string? Cache { get; set; }

    internal override Remedies Remedies => base.Remedies with { Reset = Reset ? null : "-Reset" };

    private protected override Dictionary<string, object> CloneParameters() =>
        new(MyInvocation.BoundParameters.Where(parameter => parameter.Key != nameof(Path)))
        {
            [nameof(CloneOptions.IfExists)] = Reset ? IfExists.Reset : IfExists.Update,
        };

    private protected override CloneException NoClone(string message) => new(ErrorId.UpdateBlocked, message);

    private protected override ClonePlan? Plan(CommandRun run, string folder, ListItem item, bool isListed)
    {
        if (FindFault() is { } fault)
        {
            throw new CommandFaultException(CloneException.InvalidArgument(fault));
        }

        var plan = run.Session.PlanUpdate(new CloneOptions
        {
            Url = "",
            Path = folder,
            IfExists = Reset ? ExistingClone.Reset : ExistingClone.Update,
            Clean = Clean,
            CleanExclude = CleanExclude ?? (Clean ? item.EarlierCleanExclude : null) ?? [],
            Force = Force,
            Repair = Switch(nameof(Repair), item),
            RetentionDays = IsBound(nameof(RetentionDays)) ? RetentionDays : null,
            FetchOnly = !Reset && Switch(nameof(FetchOnly), item),
            KeepReplacedRefs = Switch(nameof(KeepReplacedRefs), item),
            RecurseSubmodules = Switch(nameof(RecurseSubmodules), item),
            SkipLfs = Switch(nameof(SkipLfs), item),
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

    private string? FindFault()
    {
        var needsReset = CleanExclude is not null ? nameof(CleanExclude) : Clean ? nameof(Clean)
            : Force ? nameof(Force)
            : null;
        return needsReset is not null && !Reset ? $"-{needsReset} works only with -Reset. Add that, or leave it out."
            : FetchOnly && Reset ? "-FetchOnly and -Reset cannot be used together. Leave one out."
            : RetentionDays < 0 ? "-RetentionDays must be 0 or more. Leave it out to keep everything."
            : null;
    }

    /// <summary>A retry has the switches of the run that failed, unless this command line gives them.</summary>
    private bool Switch(string name, ListItem item) =>
        (MyInvocation.BoundParameters.GetValueOrDefault(name) ?? item.EarlierItem?[name] ?? item.EarlierCommand?[name])
            is { } value && new OptionValue(name, value).Switch;
}
