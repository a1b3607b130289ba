using GitClone.Core.Objects;

namespace GitClone.Core.Packs;

/// <summary>Builds objects from pack entries, following chains of deltas of any length without recursion.</summary>
internal sealed class PackReader : IObjectReader
{
    private const int LargestUnstreamed = 1 << 20;

    private readonly PackedObjects _objects;
    private readonly BufferPool _pool = new();
    private readonly EntryReader _entries;
    private Stack<Link>? _chain;
    private BaseCache? _cache;
    private IObjectReader? _others;
    private NativeBuffer? _current;

    public PackReader(PackedObjects objects)
    {
        _objects = objects;
        _entries = new EntryReader(objects.Format, _pool, objects.Cancellation);
    }

    private IObjectReader? Others => _others ??= _objects.Others?.OpenReader();

    public bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content)
    {
        if (_objects.TryLocate(id, out var location))
        {
            content = Build(location, out kind);
            return true;
        }

        kind = ObjectKind.None;
        content = default;
        return Others is { } others && others.TryRead(id, out kind, out content);
    }

    public bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size)
    {
        if (!_objects.TryLocate(id, out var location))
        {
            (kind, size) = (ObjectKind.None, 0);
            return Others is { } others && others.TryReadHeader(id, out kind, out size);
        }

        var header = HeaderAt(location);
        size = header.IsDelta
            ? _entries.ReadDeltaResultSize(location.Pack.Handle, location.Offset + header.Length)
            : header.Size;
        for (var circle = default(CircleGuard); header.IsDelta; header = HeaderAt(location))
        {
            if (!TryStepToBase(ref location, header, ref circle))
            {
                return Others?.TryReadHeader(header.BaseId, out kind, out _) == true ? true : throw NoBase(header);
            }
        }

        kind = (ObjectKind)header.Type;
        return true;
    }

    public bool TryStream(in ObjectId id, ContentSink sink)
    {
        if (!_objects.TryLocate(id, out var location))
        {
            return Others is { } others && others.TryStream(id, sink);
        }

        if (HeaderAt(location) is { IsDelta: false, Size: > LargestUnstreamed } header)
        {
            _entries.Stream(location.Pack.Handle, location.Offset + header.Length, header.Size, sink);
        }
        else
        {
            sink(Build(location, out _));
        }

        return true;
    }

    public void Dispose()
    {
        _others?.Dispose();
        _entries.Dispose();
        _pool.Dispose();
    }

    private static CloneException NoBase(in EntryHeader header) =>
        CloneException.Corrupt($"The base {header.BaseId} of a delta is missing.");

    private EntryHeader HeaderAt(in PackLocation location) =>
        _entries.ReadHeader(location.Pack.Handle, location.Offset);

    private ReadOnlySpan<byte> Build(PackLocation location, out ObjectKind kind)
    {
        if (_current is not null)
        {
            _pool.Release(_current);
            _current = null;
        }

        _chain?.Clear();
        var content = DescendToBase(location, out kind);
        while (_chain is { Count: > 0 })
        {
            _objects.Cancellation.ThrowIfCancellationRequested();
            var link = _chain.Pop();
            var delta = _entries.Inflate(link.Location.Pack.Handle, link.DataOffset, link.Size);
            var result = Delta.Apply(content.Span, delta.Span, _pool) ?? throw Delta.Malformed();
            _pool.Release(delta);
            _pool.Release(content);
            content = result;
            Keep(link.Location, kind, content);
        }

        _current = content;
        return content.Span;
    }

    private NativeBuffer DescendToBase(PackLocation location, out ObjectKind kind)
    {
        for (var circle = default(CircleGuard); ;)
        {
            if (_cache is not null && _cache.Take(location, out kind) is { } cached)
            {
                return cached;
            }

            var header = HeaderAt(location);
            if (!header.IsDelta)
            {
                kind = (ObjectKind)header.Type;
                var whole = _entries.Inflate(location.Pack.Handle, location.Offset + header.Length, header.Size);
                if (_chain is { Count: > 0 })
                {
                    Keep(location, kind, whole);
                }

                return whole;
            }

            (_chain ??= new()).Push(new Link(location, location.Offset + header.Length, header.Size));
            if (!TryStepToBase(ref location, header, ref circle))
            {
                return CopyFromOthers(header, out kind);
            }
        }
    }

    private void Keep(in PackLocation location, ObjectKind kind, NativeBuffer content) =>
        (_cache ??= new BaseCache(_pool)).Keep(location, kind, content);

    private NativeBuffer CopyFromOthers(in EntryHeader header, out ObjectKind kind) =>
        Others is { } others && others.TryRead(header.BaseId, out kind, out var content)
            ? _pool.Copy(content)
            : throw NoBase(header);

    private bool TryStepToBase(ref PackLocation location, in EntryHeader header, ref CircleGuard circle)
    {
        circle.Visit(location);
        if (header.Type == EntryType.RefDelta)
        {
            return _objects.TryLocate(header.BaseId, out location);
        }

        location = location with { Offset = location.Offset - header.BaseDistance };
        return location.Offset >= PackFile.HeaderLength ? true : throw Delta.Malformed();
    }

    private sealed record Link(PackLocation Location, long DataOffset, long Size);

    // Brent's method: remembering every 2^n-th step finds a circle in constant memory.
    private struct CircleGuard
    {
        private PackFile? _pack;
        private long _offset;
        private long _steps;

        public void Visit(in PackLocation location)
        {
            if (location.Pack == _pack && location.Offset == _offset)
            {
                throw CloneException.Corrupt("Deltas in the pack are each other's base.");
            }

            if (long.IsPow2(++_steps))
            {
                (_pack, _offset) = (location.Pack, location.Offset);
            }
        }
    }
}
