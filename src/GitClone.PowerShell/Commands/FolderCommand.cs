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

    internal sealed override bool IsList => MyInvocation.ExpectingInput || Path.Length + LiteralPath.Length > 1
        || Array.Exists(Path, WildcardPattern.ContainsWildcardCharacters);

    /// <summary>The error for a path that names no clone.</summary>
    /// <remarks>
    /// No virtual member of a cmdlet may have an enum or a struct of the engine in its signature. On Windows, .NET
    /// loads those types with the cmdlet, which is before the module can tell it where the engine is.
    /// </remarks>
    private protected abstract CloneException NoClone(string message);

    private protected sealed override void Submit(CommandRun run)
    {
        foreach (var path in Path.Length > 0 ? Path : LiteralPath)
        {
            // Blank lines of a list are skipped, as Invoke-GitClone skips them.
            if (IsList && string.IsNullOrWhiteSpace(path))
            {
                continue;
            }

            (List<string> Folders, bool IsMatch) found = ([], false);
            run.Attempt(null, target => found = Expand(run, path, target));
            var item = FolderTransformationAttribute.ErrorTargetOf(path) is { } failed
                ? FailedItem.Restore("", failed)
                : new ListItem("");
            foreach (var folder in found.Folders)
            {
                run.Attempt(null, target => Start(run, folder, item, target, found.IsMatch));
            }
        }
    }

    /// <summary>The plan for a folder, or null if the folder is passed over.</summary>
    /// <param name="isListed">The folder was piped in or matched by a wildcard, rather than named.</param>
    /// <param name="item">For an error that is piped back in, it has the options of the run that failed.</param>
    private protected abstract ClonePlan? Plan(CommandRun run, string folder, ListItem item, bool isListed);

    /// <summary>What the command line asks for, in terms of Invoke-GitClone's parameters.</summary>
    private protected virtual Dictionary<string, object> CloneParameters() => [];

    /// <summary>A path that exists is taken literally, even if it holds brackets.</summary>
    private (List<string> Folders, bool IsMatch) Expand(CommandRun run, string path, CloneTarget target)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            throw CloneException.InvalidArgument("-Path is empty. Name the folder of a clone.");
        }

        target.Path = path;
        var literal = run.Paths.FullPath(path);
        if (Path.Length == 0 || System.IO.Path.Exists(literal))
        {
            return ([literal], false);
        }

        if (!WildcardPattern.ContainsWildcardCharacters(path))
        {
            return ([run.Paths.FullPath(WildcardPattern.Unescape(path))], false);
        }

        return run.Paths.MatchFolders(path) is [_, ..] folders
            ? (folders, true)
            : throw NoClone("No folder matches this path. Check it, and the current location.");
    }

    private void Start(CommandRun run, string folder, ListItem item, CloneTarget target, bool isMatch)
    {
        target.Path = folder;
        target.DescribeOptions = () => FailedItem.Write(item, CloneParameters());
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
