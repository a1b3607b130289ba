using GitClone.PowerShell.Input;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

/// <summary>A cmdlet that takes one URL or a piped list.</summary>
public abstract class UrlCommand : ConnectingCommand
{
    private protected const string UrlSet = "Url";
    private const string ListSet = "List";

    [Parameter(Mandatory = true, Position = 0, ParameterSetName = UrlSet)]
    [Alias("Uri", "Repository")]
    [AllowEmptyString]
    public string? Url { get; set; }

    [Parameter(Mandatory = true, ValueFromPipeline = true, ParameterSetName = ListSet)]
    [AllowNull]
    [AllowEmptyString]
    [AllowEmptyCollection]
    public PSObject? InputObject { get; set; }

    internal sealed override bool IsList => ParameterSetName == ListSet;

    private protected sealed override void Submit(CommandRun run)
    {
        if (!IsList)
        {
            Attempt(new ListItem((Url ?? "").Trim()));
            return;
        }

        foreach (var item in ListReader.Read(InputObject, run.Paths))
        {
            Attempt(item);
        }

        void Attempt(ListItem item) => run.Attempt(item.Url, target =>
        {
            if (item.Fault is not null)
            {
                throw CloneException.InvalidArgument(item.Fault);
            }

            Submit(run, item, target);
        });
    }

    private protected abstract void Submit(CommandRun run, ListItem item, CloneTarget target);
}
