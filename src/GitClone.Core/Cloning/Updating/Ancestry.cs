using System.Runtime.CompilerServices;
using GitClone.Core.Cloning.Acquiring;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Updating;

/// <summary>
/// Tells whether a move is a fast-forward: by libgit2's merge base wherever that can open the repository.
/// </summary>
internal sealed class Ancestry(CloneSite site, ShallowFetch shallow)
{
    // Many branches may make the same move.
    private readonly Dictionary<(ObjectId, ObjectId), bool> _answers = [];

    private bool SuitsLibGit2 =>
        site.Repository is { Format: ObjectFormat.Sha1, RefFormat: RefFormat.Files } &&
        site.Inbox is { Filter: null, Shallow.Count: 0 };

    /// <summary>Where the shallow boundary may hide the way between the two, the remote is asked.</summary>
    public bool IsAncestor(ObjectId ours, ObjectId remoteTip)
    {
        if (!_answers.TryGetValue((ours, remoteTip), out var answer))
        {
            var byLibGit2 = SuitsLibGit2 ? ByMergeBase(site.Repository.GitDirectory, ours, remoteTip) : null;
            _answers[(ours, remoteTip)] = answer = byLibGit2 ??
                (IsReachable(ours, [remoteTip]) || (shallow.Applies && shallow.DepthToReach(ours, remoteTip) > 0));
        }

        return answer;
    }

    public bool IsReachable(ObjectId commit, IReadOnlyCollection<ObjectId> tips)
    {
        using var history = new TrustedHistory(site.Objects, tips, site.Inbox.Shallow);
        return history.Contains(commit, long.MinValue);
    }

    // Not inlined, so that LibGit2Sharp loads only when it is called.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool? ByMergeBase(string gitDirectory, ObjectId older, ObjectId newer)
    {
        try
        {
            using var repository = new LibGit2Sharp.Repository(gitDirectory);
            return repository.Lookup(older.ToString()) is LibGit2Sharp.Commit first &&
                repository.Lookup(newer.ToString()) is LibGit2Sharp.Commit second &&
                repository.ObjectDatabase.FindMergeBase(first, second) == first;
        }
        catch (LibGit2Sharp.LibGit2SharpException)
        {
            // It refuses some repositories that git takes, for an extension or for their owner.
            return null;
        }
    }
}
