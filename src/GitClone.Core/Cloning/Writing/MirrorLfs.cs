using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Writing;

/// <summary>
/// A mirror is a backup, so it gets the LFS objects of all its history. Every run checks that, since an earlier one
/// may have skipped them or been killed. Where the earlier history is known to have no LFS, only what is new is
/// searched.
/// </summary>
internal sealed class MirrorLfs(CloneSnapshot before, IObjectSource objects, LfsRemote remote, Operation operation)
{
    public IReadOnlyList<PathFailure> Fetch(CloneOutcome clone, GitConfig settings)
    {
        var tips = TipsOf(clone.Commit, clone.Refs.Select(entry => entry.Id));
        var shallow = ShallowFile.Read(clone.GitDirectory);
        var digest = DigestOf(tips.Concat(shallow), objects.Format);
        if (before.Fetched.HistoryWithoutLfs == digest)
        {
            return [];
        }

        var failures = StillHasNoLfs(tips, shallow)
            ? null
            : LfsMirror.FetchAll(clone.GitDirectory, objects, tips, settings, remote, operation);

        // A partial clone may lack the attribute files now, and have them later.
        if (failures is null && clone.Filter is null)
        {
            var record = FetchedRefs.Read(clone.GitDirectory) with { HistoryWithoutLfs = digest };
            record.Write(clone.GitDirectory);
        }

        return failures ?? [];
    }

    private static List<ObjectId> TipsOf(ObjectId? head, IEnumerable<ObjectId> refs) =>
        head is { } commit ? [commit, .. refs.Distinct()] : [.. refs.Distinct()];

    private static string DigestOf(IEnumerable<ObjectId> ids, ObjectFormat format)
    {
        using var checksum = FileChecksum.Start(format);
        foreach (var id in ids)
        {
            checksum.AppendData(id.Bytes);
        }

        return new ObjectId(checksum.GetHashAndReset()).ToString();
    }

    private bool StillHasNoLfs(List<ObjectId> tips, IReadOnlySet<ObjectId> shallow)
    {
        var earlier = TipsOf(before.Commit, before.Refs.Select(entry => entry.Id));
        if (before.Fetched.HistoryWithoutLfs != DigestOf(earlier.Concat(shallow), objects.Format))
        {
            return false;
        }

        using var graph = new CommitGraph(objects, shallow, operation.Cancellation);
        var searched = new CommitWalk(graph, earlier);
        return !new LfsHistory(graph, [.. tips.Except(earlier)], operation.Cancellation, searched).UsesLfs();
    }
}
