using GitClone.Core.Cloning;
using GitClone.PowerShell.Input.Lists;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

[Cmdlet(VerbsLifecycle.Resume, "GitClone", DefaultParameterSetName = PathSet, SupportsShouldProcess = true)]
[OutputType(typeof(CloneResult))]
public sealed class ResumeGitCloneCommand : FolderCommand
{
    private protected override CloneException NoClone(string message) => new(ErrorId.NotResumable, message);

    private protected override ClonePlan Plan(CommandRun run, string folder, ListItem item, bool isListed) =>
        run.Session.PlanResume(folder, skipsFinished: isListed || Path.Length + LiteralPath.Length > 1);
}
