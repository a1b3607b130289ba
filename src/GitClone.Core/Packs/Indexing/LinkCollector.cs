using System.Runtime.InteropServices;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Indexing;

/// <summary>Reads the links out of one worker's objects.</summary>
/// <param name="shallow">Commits whose parents are not expected.</param>
internal sealed class LinkCollector(LinkSet links, ObjectFormat format, IReadOnlySet<ObjectId> shallow) : ITreeVisitor
{
    private const int RecentSlots = 16 << 10;
    private const byte Collected = 1;

    // Deltas are resolved depth first, so the previous tree is usually a close relative.
    private readonly TreeDiff _trees = new(format);
    private byte[]? _recent;
    private int _added;

    /// <summary>For a commit or a tag.</summary>
    public void CollectHeader(in ObjectId id, ObjectKind kind, ReadOnlySpan<byte> content)
    {
        switch (kind)
        {
            case ObjectKind.Commit:
                var commit = new CommitHeader(content, format);
                Add(ObjectKind.Tree, commit.Tree);
                for (var parent = shallow.Contains(id) ? commit.ParentCount : 0; parent < commit.ParentCount; parent++)
                {
                    Add(ObjectKind.Commit, commit.Parent(parent));
                }

                break;
            case ObjectKind.Tag:
                var tag = TagHeader.Parse(content, format);
                Add(tag.TargetKind, tag.Target);
                break;
        }
    }

    public void CollectTree(ReadOnlySpan<byte> tree) => _trees.Read(tree, this);

    public byte Visit(in TreeReader entry)
    {
        if (entry.Kind != ObjectKind.None)
        {
            var nameHash = entry.NameHash;
            if (!IsRecent(entry.RawId, ((ulong)nameHash << 8) | (byte)entry.Kind))
            {
                links.Add(entry.Kind, entry.RawId, nameHash);
            }
        }

        return Collected;
    }

    // Most entries were seen recently. A small table filters them out, because the shared set is slow to reach.
    private bool IsRecent(ReadOnlySpan<byte> rawId, ulong nameAndKind)
    {
        if (_recent is null && ++_added < RecentSlots)
        {
            return false;
        }

        var length = sizeof(ulong) + rawId.Length;
        _recent ??= new byte[RecentSlots * length];
        var slot = _recent.AsSpan((((rawId[0] << 8) | rawId[1]) % RecentSlots) * length, length);
        if (MemoryMarshal.Read<ulong>(slot) == nameAndKind && slot[sizeof(ulong)..].SequenceEqual(rawId))
        {
            return true;
        }

        MemoryMarshal.Write(slot, in nameAndKind);
        rawId.CopyTo(slot[sizeof(ulong)..]);
        return false;
    }

    private void Add(ObjectKind kind, ObjectId id) => links.Add(kind, id.Bytes, nameHash: 0);
}
