using GitClone.PowerShell.Input;
using GitClone.PowerShell.Output;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

[Cmdlet(VerbsCommon.Get, "CloneUrlInfo", DefaultParameterSetName = UrlSet)]
[OutputType(typeof(UrlInfo))]
public sealed class GetCloneUrlInfoCommand : UrlCommand
{
    [Parameter]
    public SwitchParameter Probe { get; set; }

    /// <summary>One at a time, so the answers come in the order of the list.</summary>
    internal override int Width => 1;

    private protected override void Submit(CommandRun run, ListItem item, CloneTarget target)
    {
        var session = run.Session;
        var address = session.Resolve(run.Paths.Source(item.Url));
        var branch = item.Row?.Text("Branch") ?? address.Branch;
        target.Url = address.Given;
        if (Probe)
        {
            run.Start(
                target, (observer, stop) => Results.From(address, branch, session.Probe(address, observer, stop)));
        }
        else
        {
            WriteObject(Results.From(address, branch, null));
        }
    }
}
