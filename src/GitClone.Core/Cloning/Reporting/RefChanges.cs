using GitClone.Core.Cloning.State;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Reporting;

/// <summary>Compares a clone's refs before and after a run.</summary>
internal static class RefChanges
{
    /// <summary>Both lists are sorted by name. Symbolic refs and those under refs/kept are left out.</summary>
    /// <param name="fastForwards">The answers that the run has found already.</param>
    public static List<RefChange> Between(
        IReadOnlyList<RefEntry> before,
        IReadOnlyList<ClonedRef> after,
        IReadOnlyDictionary<(ObjectId Old, ObjectId New), bool> fastForwards,
        CommitGraph graph)
    {
        bool IsFastForward(ObjectId old, ObjectId now) =>
            fastForwards.TryGetValue((old, now), out var known) ? known : graph.IsNearAncestor(old, now);

        List<RefChange> changes = [];
        for (int left = 0, right = 0; left < before.Count || right < after.Count;)
        {
            var order = left == before.Count ? 1
                : right == after.Count ? -1
                : ByteString.Compare(before[left].Name, after[right].Name);
            var old = order <= 0 ? before[left++] : null;
            var now = order >= 0 ? after[right++] : null;
            var name = old?.Name ?? now!.Name;
            bool IsSymbolic() => old?.Target is not null ||
                (name.StartsWith(RefName.Remotes) && now?.SourceName == RefName.Head);
            if (old?.Id != now?.Id && !IsSymbolic() && !name.StartsWith(KeptRefs.Prefix))
            {
                var kind = old is null ? RefChangeKind.Created
                    : now is null ? RefChangeKind.Deleted
                    : name.StartsWith(RefName.Tags) ? RefChangeKind.Forced
                    : IsFastForward(old.Id, now.Id) ? RefChangeKind.FastForwarded
                    : RefChangeKind.Forced;
                changes.Add(new RefChange(name, kind, old?.Id, now?.Id));
            }
        }

        return changes;
    }
}
