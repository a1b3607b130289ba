using GitClone.Core.Objects;
using GitClone.Core.Packs;

namespace GitClone.Core.Storage.Checking;

/// <summary>The objects that passed a check. The damaged ones count as absent, so a walk goes on past them.</summary>
internal sealed class SoundObjects : IObjectSource, IDisposable
{
    private readonly PackedObjects _objects;
    private readonly HashSet<ObjectId> _damaged;
    private readonly List<ObjectId> _looseIds;

    public SoundObjects(ObjectFileCheck check, CancellationToken cancellation)
    {
        var loose = new LooseObjects(check.Format, cancellation);
        loose.Directories = check.LooseIds.Count > 0 ? [.. check.Directories] : [];
        (_objects, _looseIds) = (new PackedObjects(check.Format, loose, cancellation), check.LooseIds);
        _damaged = [.. check.Problems.SelectMany(problem => problem.Ids)];
        var openPacks = new OpenPacks(check.Format);
        try
        {
            // Sound packs are searched first, so a copy in one of them makes up for a damaged one elsewhere.
            var sound = check.Packs.FindAll(pack => pack.HasUsableIndex && pack.Problems.All(each => each.Ids is []));
            Open(sound, openPacks);
            _damaged.RemoveWhere(id => _objects.TryLocate(id, out _));
            Open(check.Packs.Where(pack => pack.HasUsableIndex).Except(sound), openPacks);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public ObjectFormat Format => _objects.Format;

    public bool IsDamaged(in ObjectId id) => _damaged.Count > 0 && _damaged.Contains(id);

    public bool Contains(in ObjectId id) => PositionOf(id) >= 0;

    public long PositionOf(in ObjectId id) => IsDamaged(id) ? -1 : _objects.PositionOf(id);

    public IObjectReader OpenReader() => new Reader(this, _objects.OpenReader());

    /// <summary>An object that is stored several times counts once.</summary>
    public long Count()
    {
        long count = _looseIds.Distinct().Count(id => !IsDamaged(id) && !_objects.TryLocate(id, out _));
        foreach (var pack in _objects.Packs)
        {
            for (var position = 0; position < pack.Index.Count; position++)
            {
                var id = pack.Index.IdAt(position);
                var isFirstCopy = _objects.TryLocate(id, out var first) && first.Pack == pack &&
                    first.Offset == pack.Index.OffsetAt(position);
                count += isFirstCopy && !IsDamaged(id) ? 1 : 0;
            }
        }

        return count;
    }

    public void Dispose() => Array.ForEach(_objects.Packs, pack => pack.Dispose());

    private void Open(IEnumerable<PackCheck> packs, OpenPacks openPacks)
    {
        foreach (var pack in packs.OrderByDescending(pack => new FileInfo(pack.Path).Length))
        {
            _objects.Packs = [.. _objects.Packs, openPacks.Open(pack.Path)];
        }
    }

    private sealed class Reader(SoundObjects objects, IObjectReader inner) : IObjectReader
    {
        public bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content)
        {
            kind = ObjectKind.None;
            content = default;
            return !objects.IsDamaged(id) && inner.TryRead(id, out kind, out content);
        }

        public bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size)
        {
            (kind, size) = (ObjectKind.None, 0);
            return !objects.IsDamaged(id) && inner.TryReadHeader(id, out kind, out size);
        }

        public bool TryStream(in ObjectId id, ContentSink sink) => !objects.IsDamaged(id) && inner.TryStream(id, sink);

        public void Dispose() => inner.Dispose();
    }
}
