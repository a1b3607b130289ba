using GitClone.Core.Objects;

namespace GitClone.Core.Tests.Checkout;

/// <summary>Shows only some objects of a store, as a partial clone does.</summary>
internal sealed class PartialSource(IObjectSource all) : IObjectSource
{
    public HashSet<ObjectId> Present { get; } = [];

    /// <summary>The size of each fetch.</summary>
    public List<int> Batches { get; } = [];

    public ObjectFormat Format => all.Format;

    public void Fetch(IReadOnlyList<ObjectId> ids)
    {
        Batches.Add(ids.Count);
        Present.UnionWith(ids);
    }

    public bool Contains(in ObjectId id) => Present.Contains(id);

    public long PositionOf(in ObjectId id) => Contains(id) ? all.PositionOf(id) : -1;

    public IObjectReader OpenReader() => new Reader(all.OpenReader(), Present);

    private sealed class Reader(IObjectReader inner, HashSet<ObjectId> present) : IObjectReader
    {
        public bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content) =>
            inner.TryRead(id, out kind, out content) && present.Contains(id);

        public bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size) =>
            inner.TryReadHeader(id, out kind, out size) && present.Contains(id);

        public bool TryStream(in ObjectId id, ContentSink sink) => present.Contains(id) && inner.TryStream(id, sink);

        public void Dispose() => inner.Dispose();
    }
}
