using GitClone.Core.Checkout;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.WorkTrees;

/// <summary>
/// A mirror is a backup, so it gets the LFS objects of all its history. Every run checks that, since an earlier one
/// may have skipped them or been killed. Only a history that is known to have no LFS is not searched again.
/// </summary>
internal sealed class MirrorLfs(ClonePlan plan, FetchedRefs fetched, Operation operation)
{
    public IReadOnlyList<PathFailure> Fetch(
        CloneOutcome clone, GitConfig settings, IObjectSource objects, LfsRemote remote)
    {
        if (plan.Options is not { Mirror: true, SkipLfs: false })
        {
            return [];
        }

        List<ObjectId> tips = clone.Commit is { } head ? [head] : [];
        tips.AddRange(clone.Refs.Select(entry => entry.Id).Distinct());
        var digest = DigestOf(tips.Concat(ShallowFile.Read(clone.GitDirectory)), objects.Format);
        if (fetched.HistoryWithoutLfs == digest)
        {
            return [];
        }

        var failures = LfsMirror.FetchAll(clone.GitDirectory, objects, tips, settings, remote, operation);

        // A partial clone may lack the attribute files now, and have them later.
        if (failures is null && clone.Filter is null)
        {
            fetched.SaveHistoryWithoutLfs(digest);
        }

        return failures ?? [];
    }

    private static string DigestOf(IEnumerable<ObjectId> ids, ObjectFormat format)
    {
        using var checksum = FileChecksum.Start(format);
        foreach (var id in ids)
        {
            checksum.AppendData(id.Bytes);
        }

        return new ObjectId(checksum.GetHashAndReset()).ToString();
    }
}
