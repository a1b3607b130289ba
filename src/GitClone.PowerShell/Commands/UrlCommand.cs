using GitClone.PowerShell.Input.Lists;
using GitClone.PowerShell.Input.Options;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

/// <summary>A cmdlet that takes URLs, or a piped list.</summary>
public abstract class UrlCommand : ConnectingCommand
{
    private protected const string UrlSet = "Url";
    private const string ListSet = "List";

    private ListReader? _reader;
    private bool _hasCheckedArguments;
    private bool _isRefused;

    [Parameter(Mandatory = true, Position = 0, ParameterSetName = UrlSet)]
    [Parameter(Position = 0, ParameterSetName = ListSet)]
    [Alias("Uri", "Repository")]
    [AllowEmptyString, AllowEmptyCollection, PerItem]
    public string[] Url { get; set => field = value ?? []; } = [];

    [Parameter(Mandatory = true, ValueFromPipeline = true, ParameterSetName = ListSet)]
    [AllowNull, AllowEmptyString, AllowEmptyCollection]
    public PSObject? InputObject { get; set; }

    internal sealed override bool IsList => IsPiped || Url.Length > 1;

    private protected bool IsPiped => ParameterSetName == ListSet;

    private ScriptBlock? UrlScript => PerItemAttribute.ScriptOf(Url);

    /// <summary>Why the command line cannot be used for any item, or null if it can.</summary>
    private protected virtual string? CheckArguments()
    {
        if (IsPiped && Url.Length > 0 && UrlScript is null)
        {
            return "The URLs come from the pipeline, so -Url can only be a script block that computes each one. "
                + "Leave it out, or pipe nothing in.";
        }

        foreach (var (name, value) in MyInvocation.BoundParameters)
        {
            if (!IsList && PerItemAttribute.ScriptOf(value) is not null)
            {
                return $"-{name} is a script block, which is evaluated for each item of a list, but there is no list. "
                    + "Pipe the items in, or use parentheses instead of braces.";
            }
        }

        return null;
    }

    /// <summary>Reads $PSBoundParameters.BoundPositionally, which a cmdlet can reach only by reflection.</summary>
    private protected bool IsPositional(string parameter) =>
        MyInvocation.BoundParameters.GetType().GetProperty("BoundPositionally")?.GetValue(MyInvocation.BoundParameters)
            is List<string> names && names.Contains(parameter);

    private protected sealed override void Submit(CommandRun run)
    {
        if (!_hasCheckedArguments)
        {
            _hasCheckedArguments = true;
            if (CheckArguments() is { } fault)
            {
                _isRefused = true;
                run.Attempt(null, _ => throw CloneException.InvalidArgument(fault));
            }
        }

        if (_isRefused)
        {
            return;
        }

        foreach (var item in IsPiped ? ReadPipedItems(run) : ReadUrls())
        {
            run.Attempt(item.Url, target =>
            {
                run.SpareAsBefore(item);
                if (item.Fault is not null)
                {
                    target.NamedFolder = FolderNamedBy(run, item);
                    target.ItemOptions = run.Mask(FailedItem.WriteFault(item.Fault));
                    throw CloneException.InvalidArgument(item.Fault);
                }

                Submit(run, item, target);
            });
        }
    }

    private protected sealed override void EndInput() => _reader?.Finish();

    private protected abstract void Submit(CommandRun run, ListItem item, CloneTarget target);

    /// <summary>The folder of an item with a fault, which it names even though it can't be used.</summary>
    private protected virtual string? FolderNamedBy(CommandRun run, ListItem item) => null;

    private static ListItem ComputeUrl(ListItem item, ScriptBlock script)
    {
        try
        {
            return PerItemAttribute.Evaluate(script, nameof(Url), item.Source) is { } url
                ? item with { Url = new OptionValue(nameof(Url), url).Text.Trim() }
                : item with { Fault = "The script block of -Url returned nothing for an item. Check what it reads." };
        }
        catch (CloneException failure)
        {
            return item with { Fault = failure.Message };
        }
    }

    private IEnumerable<ListItem> ReadPipedItems(CommandRun run)
    {
        var script = UrlScript;
        _reader ??= new ListReader(run.Paths, run.WarnOnce, hasUrlScript: script is not null);
        var items = _reader.Read(InputObject);
        return script is null ? items : items.Select(item => item.Fault is null ? ComputeUrl(item, script) : item);
    }

    /// <summary>A URL is never split at its spaces. Among several, blank lines and comments are skipped.</summary>
    private IEnumerable<ListItem> ReadUrls()
    {
        foreach (var given in Url)
        {
            var url = (given ?? "").Trim();
            if (!IsList || url is [not '#', ..])
            {
                yield return (GitCommandLine.ReadPasted(url) ?? new ListItem(url)) with { Source = url };
            }
        }
    }
}
