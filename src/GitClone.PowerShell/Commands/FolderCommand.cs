using GitClone.Core.Cloning;
using GitClone.PowerShell.Input.Lists;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

/// <summary>A cmdlet that works on clones which are named by their folders.</summary>
public abstract class FolderCommand : ConnectingCommand
{
    private protected const string PathSet = "Path";

    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true, ParameterSetName = PathSet)]
    [Alias("Destination", "Directory")]
    [FolderTransformation, SupportsWildcards, AllowEmptyString, AllowEmptyCollection]
    public string[] Path { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = nameof(LiteralPath))]
    [FolderTransformation(IsLiteral = true), AllowEmptyString, AllowEmptyCollection]
    public string[] LiteralPath { get; set; } = [];

    [Parameter]
    public int ThrottleLimit { get; set; } = DefaultThrottleLimit;

    internal sealed override int MaxRunning => ThrottleLimit;

    internal sealed override bool IsList => Arguments.IsList;

    private FolderArguments Arguments => new(Path, LiteralPath, MyInvocation.ExpectingInput);

    /// <summary>The error for a path that names no clone.</summary>
    /// <remarks>
    /// No virtual member of a cmdlet may have an enum or a struct of the engine in its signature. On Windows, .NET
    /// loads those types with the cmdlet, which is before the module can tell it where the engine is.
    /// </remarks>
    private protected abstract CloneException NoClone(string message);

    private protected sealed override void Submit(CommandRun run)
    {
        foreach (var (folder, path, isMatch) in Arguments.Expand(run, NoClone))
        {
            var item = FolderTransformationAttribute.ErrorTargetOf(path) is { } failed
                ? FailedItem.Restore("", failed)
                : new ListItem("");
            run.Attempt(null, target => Start(run, folder, item, target, isMatch));
        }
    }

    /// <summary>The plan for a folder, or null if the folder is passed over.</summary>
    /// <param name="isListed">The folder was piped in or matched by a wildcard, rather than named.</param>
    /// <param name="item">For an error that is piped back in, it has the options of the run that failed.</param>
    private protected abstract ClonePlan? Plan(CommandRun run, string folder, ListItem item, bool isListed);

    /// <summary>What the command line asks for, in terms of Invoke-GitClone's parameters.</summary>
    private protected virtual Dictionary<string, object> CloneParameters() => [];

    private void Start(CommandRun run, string folder, ListItem item, CloneTarget target, bool isMatch)
    {
        target.Path = folder;
        target.DescribeOptions = () => FailedItem.Write(item, CloneParameters());
        run.SpareFromClean(folder);
        run.SpareAsBefore(item);
        if (item.Fault is { } fault)
        {
            throw CloneException.InvalidArgument(fault);
        }

        if (Plan(run, folder, item, isListed: isMatch || MyInvocation.ExpectingInput) is not { } plan)
        {
            return;
        }

        (target.Url, target.Path) = (plan.Url, plan.Path);
        if (IsList && !run.Destinations.TryClaim(plan.Path))
        {
            throw new CloneException(
                ErrorId.DestinationBusy, $"An earlier item already names '{plan.Path}'. Name each clone once.");
        }

        run.StartIfConfirmed(plan, target);
    }
}
