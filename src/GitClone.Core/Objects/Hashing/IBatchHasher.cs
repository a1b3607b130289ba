namespace GitClone.Core.Objects.Hashing;

/// <summary>
/// Hashes many objects at once, on one thread. It can be used again after a flush, but not after an exception.
/// </summary>
internal interface IBatchHasher : IDisposable
{
    /// <summary>
    /// The content must stay unchanged until the sink has been given its ticket, which happens in this call or a later
    /// one, in any order. At most 16 objects are held between calls.
    /// </summary>
    void Add(ObjectKind kind, ReadOnlyMemory<byte> content, int ticket);

    /// <summary>
    /// Finishes all that is held. Only after this are the reported ids known to be free of collisions.
    /// </summary>
    void Flush();
}

/// <summary>Must not call back into the hasher.</summary>
internal interface IHashSink
{
    void Hashed(int ticket, in ObjectId id);
}
