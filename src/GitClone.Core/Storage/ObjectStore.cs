using GitClone.Core.Objects;

namespace GitClone.Core.Storage;

/// <summary>An objects folder with its packs, loose objects and alternates.</summary>
public sealed class ObjectStore : IObjectSource, IDisposable
{
    public ObjectStore(string directory, ObjectFormat format) => Format = format;

    public ObjectFormat Format { get; }

    /// <summary>Picks up packs, loose objects and alternates that were added since.</summary>
    public void Refresh() => throw new NotImplementedException();

    public bool Contains(in ObjectId id) => throw new NotImplementedException();

    public long PositionOf(in ObjectId id) => throw new NotImplementedException();

    public IObjectReader OpenReader() => throw new NotImplementedException();

    /// <summary>Takes over a file in the loose object format, which is gone afterwards, if it has that id.</summary>
    public void AdoptLoose(in ObjectId id, string path) => throw new NotImplementedException();

    /// <summary>A self-contained pack of these distinct objects that reuses stored deltas, made as it is read.</summary>
    public Stream OpenPack(IReadOnlyList<ObjectId> ids) => throw new NotImplementedException();

    public void Dispose() => throw new NotImplementedException();
}
