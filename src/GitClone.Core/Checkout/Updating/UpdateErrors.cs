using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Storage;

namespace GitClone.Core.Checkout.Updating;

/// <summary>The errors with which an update ends before it has changed a file.</summary>
internal static class UpdateErrors
{
    private const int MaxPathsNamed = 10;

    public static CloneException LocalWork(IEnumerable<ByteString> paths) => new(
        ErrorId.UpdateBlocked,
        $"The update would overwrite local changes or untracked files: {Name(paths)}. Commit, stash or move them and " +
        "run the command again.")
    {
        Remedy = Remedy.Reset,
    };

    public static CloneException Repository(ByteString path) => new(
        ErrorId.UpdateBlocked,
        $"{Name([path])} holds a git repository and is in the way. GitClone does not delete it, not even in a reset. " +
        "Move it away and run the command again.");

    public static CloneException UntrackedRepository(ByteString path) => new(
        ErrorId.UpdateBlocked,
        $"{Name([path])} holds an untracked git repository and is in the way. Move it away and run the command again.")
    {
        Remedy = Remedy.Clean,
    };

    public static void ThrowIfUnmerged(IndexFile index)
    {
        if (index.Entries.FindAll(entry => entry.IsUnmerged).ConvertAll(entry => entry.Path) is [_, ..] paths)
        {
            throw new CloneException(
                ErrorId.UpdateBlocked,
                $"The index has unmerged paths: {Name(paths)}. Resolve the conflicts or abort the merge, and run " +
                "the command again.")
            {
                Remedy = Remedy.Force,
            };
        }
    }

    public static CloneException ChangedMeanwhile(IEnumerable<ByteString> paths) => ChangedMeanwhile(Name(paths));

    public static CloneException ChangedMeanwhile(string what) => new(
        ErrorId.UpdateBlocked,
        $"No file was changed, because another program changed {what} during the update. Run the command again.");

    public static CloneException InUse(IOException error) => new(
        ErrorId.UpdateBlocked,
        "No file was changed, because a file that another program is using can't be read. " +
        $"{error.Message} Close that program and run the command again.",
        error);

    public static CloneException Unwritable(List<PathChange> failed) => new(
        ErrorId.CheckoutFailed,
        $"No file was changed, because {Name(failed.Select(change => change.Path))} can't be written. " +
        failed[0].Failure);

    private static string Name(IEnumerable<ByteString> paths)
    {
        var distinct = paths.Distinct().ToList();
        return string.Join(", ", distinct.Take(MaxPathsNamed).Select(path => $"'{ServerText.Clean(path.Span)}'")) +
            (distinct.Count > MaxPathsNamed ? $" and {distinct.Count - MaxPathsNamed} more" : "");
    }
}
