using GitClone.Core.Inspecting;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

/// <summary>A cmdlet that only reads clones. It reads them side by side, and writes results in their order.</summary>
public abstract class InspectingCommand : ModuleCommand
{
    private protected const string PathSet = "Path";

    [Parameter(Position = 0, ValueFromPipeline = true, ParameterSetName = PathSet)]
    [FolderTransformation, SupportsWildcards, AllowEmptyString, AllowEmptyCollection]
    public string[] Path { get; set; } = [];

    [Parameter(Mandatory = true, ParameterSetName = nameof(LiteralPath))]
    [FolderTransformation(IsLiteral = true), AllowEmptyString, AllowEmptyCollection]
    public string[] LiteralPath { get; set; } = [];

    [Parameter]
    public SwitchParameter Recurse { get; set; }

    [Parameter]
    public int ThrottleLimit { get; set; } = DefaultThrottleLimit;

    internal sealed override int MaxRunning => ThrottleLimit;

    internal sealed override bool IsList => Recurse || Arguments.IsList;

    private FolderArguments Arguments => new(Path, LiteralPath, MyInvocation.ExpectingInput);

    private protected sealed override void Submit(CommandRun run)
    {
        if (!IsBound(nameof(Path)) && !IsBound(nameof(LiteralPath)) && !MyInvocation.ExpectingInput)
        {
            var around = Recurse ? null : CloneFolders.Around(run.Paths.Location);
            Take(run, around ?? run.Paths.Location, isListed: false);
        }

        foreach (var (folder, _, isMatch) in Arguments.Expand(run, NoClone))
        {
            Take(run, System.IO.Path.TrimEndingDirectorySeparator(folder), isMatch || MyInvocation.ExpectingInput);
        }
    }

    /// <param name="target">Its path is the clone's folder.</param>
    private protected abstract void Start(CommandRun run, CloneTarget target, string gitDirectory);

    private static CloneException NoClone(string message) => new(ErrorId.RepositoryNotFound, message);

    /// <param name="isListed">The folder was piped in or matched by a wildcard, rather than named.</param>
    private void Take(CommandRun run, string folder, bool isListed)
    {
        if (!Recurse || !Directory.Exists(folder))
        {
            run.Attempt(null, target => StartIfClone(run, target, folder, isListed));
            return;
        }

        var count = 0;
        foreach (var clone in CloneFolders.Below(folder, WarnOfUnreadable, run.Stop))
        {
            count++;
            run.Attempt(null, target => StartIfClone(run, target, clone, isListed: true));
        }

        if (count == 0)
        {
            run.Attempt(null, target => Refuse(target, folder, isListed, "There is no clone in or below this folder"));
        }
    }

    private void StartIfClone(CommandRun run, CloneTarget target, string folder, bool isListed)
    {
        target.Path = folder;
        if (!System.IO.Path.Exists(folder))
        {
            throw NoClone("There is no such folder. Check the path, or clone with Invoke-GitClone.");
        }

        if (CloneFolders.GitDirectoryOf(folder) is { } gitDirectory)
        {
            Start(run, target, gitDirectory);
        }
        else
        {
            Refuse(target, folder, isListed, "This is not the top folder of a clone");
        }
    }

    private void Refuse(CloneTarget target, string folder, bool isListed, string reason)
    {
        target.Path = folder;
        if (!isListed)
        {
            var remedy = Recurse ? "Check the path." : "Name one, or add -Recurse to find those below it.";
            throw NoClone($"{reason}. {remedy}");
        }

        WriteWarning($"{folder}: {reason}, so it is skipped.");
    }

    private void WarnOfUnreadable(string folder) =>
        WriteWarning($"{folder}: This folder can't be read, so any clones in it are skipped. Check its permissions.");
}
