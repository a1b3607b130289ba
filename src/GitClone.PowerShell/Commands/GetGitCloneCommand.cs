using GitClone.PowerShell.Output;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

[Cmdlet(VerbsCommon.Get, "GitClone", DefaultParameterSetName = PathSet)]
[OutputType(typeof(CloneInfo))]
public sealed class GetGitCloneCommand : InspectingCommand
{
    private protected override void Start(CommandRun run, CloneTarget target, string gitDirectory)
    {
        var session = run.Inspection;
        run.StartInOrder(
            target,
            (observer, stop) => Results.From(session.ReadState(target.Path!, gitDirectory, observer, stop)),
            info => WriteObject(Results.ToOutput(info)));
    }
}
