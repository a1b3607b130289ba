using GitClone.Core.Objects;
using GitClone.Core.Packs.Deltas;

namespace GitClone.Core.Packs;

/// <summary>
/// Builds objects from pack entries, following chains of deltas of any length without recursion. If git repacks
/// meanwhile, an object is looked up again in the new packs.
/// </summary>
internal sealed class PackReader(PackedObjects objects) : IObjectReader
{
    private const int MaxUnstreamedSize = 1 << 20;
    private const int MaxSizeInMemory = 8 << 20;

    private readonly ObjectBuilder _builder =
        new(objects.Format, MaxSizeInMemory, objects.SpillFolder, objects.Cancellation);

    private readonly Stack<Link> _chain = new();
    private BaseCache? _cache;
    private IObjectReader? _others;
    private ObjectData _current;

    private IObjectReader? Others => _others ??= objects.Others?.OpenReader();

    public bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content)
    {
        while (true)
        {
            var packs = objects.Packs;
            try
            {
                kind = ObjectKind.None;
                content = default;
                if (objects.TryLocate(id, out var location))
                {
                    Build(location, null, out kind);
                    content = _current.Memory.Span;
                    return true;
                }

                if (Others?.TryRead(id, out kind, out content) == true || !objects.RescanAfterMiss(packs))
                {
                    return kind != ObjectKind.None;
                }
            }
            catch (PackRemovedException) when (objects.Rescan(packs))
            {
            }
        }
    }

    public bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size) =>
        TryDescribe(id, needsKind: true, out kind, out size);

    public long SizeOf(in ObjectId id) => TryDescribe(id, needsKind: false, out _, out var size) ? size : -1;

    public bool TryStream(in ObjectId id, ContentSink sink)
    {
        // A second attempt skips the bytes that the first one has delivered.
        long delivered = 0;
        long produced;
        void Deliver(ReadOnlySpan<byte> piece)
        {
            produced += piece.Length;
            if (produced > delivered)
            {
                sink(piece[^(int)(produced - delivered)..]);
                delivered = produced;
            }
        }

        while (true)
        {
            var packs = objects.Packs;
            produced = 0;
            try
            {
                if (objects.TryLocate(id, out var location))
                {
                    Stream(location, Deliver);
                    return true;
                }

                if (Others?.TryStream(id, Deliver) is var found && (found == true || !objects.RescanAfterMiss(packs)))
                {
                    return found == true;
                }
            }
            catch (PackRemovedException) when (objects.Rescan(packs))
            {
            }
        }
    }

    public void Dispose()
    {
        _others?.Dispose();
        _builder.Dispose();
    }

    private static CloneException NoBase(in EntryHeader header) =>
        CloneException.Corrupt($"The base {header.BaseId} of a delta is missing.");

    private EntryHeader HeaderAt(in PackLocation location) =>
        _builder.Entries.ReadHeader(location.Pack, location.Offset);

    private bool TryDescribe(in ObjectId id, bool needsKind, out ObjectKind kind, out long size)
    {
        while (true)
        {
            var packs = objects.Packs;
            try
            {
                (kind, size) = (ObjectKind.None, 0);
                if (objects.TryLocate(id, out var location))
                {
                    (kind, size) = Describe(location, needsKind);
                    return true;
                }

                if (Others?.TryReadHeader(id, out kind, out size) == true || !objects.RescanAfterMiss(packs))
                {
                    return kind != ObjectKind.None;
                }
            }
            catch (PackRemovedException) when (objects.Rescan(packs))
            {
            }
        }
    }

    private (ObjectKind Kind, long Size) Describe(PackLocation location, bool needsKind)
    {
        var header = HeaderAt(location);
        var size = header.IsDelta
            ? _builder.Entries.ReadDeltaResultSize(location.Pack, location.Offset + header.Length)
            : header.Size;
        for (var cycle = default(CycleGuard); needsKind && header.IsDelta; header = HeaderAt(location))
        {
            if (!TryStepToBase(ref location, header, ref cycle))
            {
                return Others is { } others && others.TryReadHeader(header.BaseId, out var kind, out _)
                    ? (kind, size)
                    : throw NoBase(header);
            }
        }

        return ((ObjectKind)header.Type, size);
    }

    private void Stream(in PackLocation location, ContentSink sink)
    {
        if (HeaderAt(location) is { IsDelta: false, Size: > MaxUnstreamedSize } header)
        {
            _builder.Entries.Stream(location.Pack, location.Offset + header.Length, header.Size, sink);
            return;
        }

        Build(location, sink, out _);
        sink(_current.Memory.Span);
    }

    /// <summary>
    /// Leaves the object in memory as the current one. If it is large and there is a sink, it goes there instead, and
    /// the current one is empty. Large objects further down the chain are kept in temporary files.
    /// </summary>
    private void Build(PackLocation location, ContentSink? sink, out ObjectKind kind)
    {
        Replace(default);
        _chain.Clear();
        Replace(DescendToBase(location, out kind));
        while (_chain.TryPop(out var link))
        {
            objects.Cancellation.ThrowIfCancellationRequested();
            var delta = _builder.Inflate(link.Location.Pack, link.DataOffset, link.Size, maySpill: true);
            if (sink is not null && _chain.Count == 0 && _builder.IsLarge(Delta.ResultSize(delta)))
            {
                Replace(Delta.TryStream(_current, delta, sink) ? default : throw Delta.Malformed());
            }
            else
            {
                Replace(_builder.Apply(_current, delta, maySpill: _chain.Count > 0) ?? throw Delta.Malformed());
                Keep(link.Location, kind, _current);
            }

            _builder.Pool.Release(delta);
        }
    }

    private void Replace(in ObjectData next)
    {
        _builder.Pool.Release(_current);
        _current = next;
    }

    private ObjectData DescendToBase(PackLocation location, out ObjectKind kind)
    {
        for (var cycle = default(CycleGuard); ;)
        {
            if (_cache is not null && _cache.Take(location, out kind) is { } cached)
            {
                return new ObjectData(cached);
            }

            var header = HeaderAt(location);
            var data = location.Offset + header.Length;
            if (!header.IsDelta)
            {
                kind = (ObjectKind)header.Type;
                var whole = _builder.Inflate(location.Pack, data, header.Size, maySpill: _chain.Count > 0);
                Keep(location, kind, _chain.Count > 0 ? whole : default);
                return whole;
            }

            _chain.Push(new Link(location, data, header.Size));
            if (!TryStepToBase(ref location, header, ref cycle))
            {
                return _builder.Copy(Others ?? throw NoBase(header), header.BaseId, out kind) ?? throw NoBase(header);
            }
        }
    }

    private void Keep(in PackLocation location, ObjectKind kind, in ObjectData content)
    {
        if (content.Buffer is { } buffer)
        {
            (_cache ??= new BaseCache(_builder.Pool)).Keep(location, kind, buffer);
        }
    }

    private bool TryStepToBase(ref PackLocation location, in EntryHeader header, ref CycleGuard cycle)
    {
        cycle.Visit(location);
        if (header.Type == EntryType.RefDelta)
        {
            return objects.TryLocate(header.BaseId, out location);
        }

        location = location with { Offset = location.Offset - header.BaseDistance };
        return location.Offset >= PackFile.HeaderLength ? true : throw Delta.Malformed();
    }

    private sealed record Link(PackLocation Location, long DataOffset, long Size);
}
