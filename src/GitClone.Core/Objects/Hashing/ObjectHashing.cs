namespace GitClone.Core.Objects.Hashing;

/// <summary>Computes object ids. SHA-1 always detects collision attacks, and throws UnsafeContent for one.</summary>
public static class ObjectHashing
{
    public static ObjectId Compute(ObjectFormat format, ObjectKind kind, ReadOnlySpan<byte> content) =>
        throw new NotImplementedException();

    public static IStreamHasher StartStream(ObjectFormat format, ObjectKind kind, long size) =>
        throw new NotImplementedException();

    public static IBatchHasher CreateBatch(ObjectFormat format, IHashSink sink) => throw new NotImplementedException();
}
