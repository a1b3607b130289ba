using GitClone.Core.Objects.Hashing.Sha1;

namespace GitClone.Core.Objects.Hashing;

/// <summary>Computes object ids. SHA-1 always detects collision attacks, and throws UnsafeContent for one.</summary>
internal static class ObjectHashing
{
    // The stream is reused, because setting one up costs more than hashing a small object.
    [ThreadStatic]
    private static Sha1Stream? _threadStream;

    public static ObjectId Compute(ObjectFormat format, ObjectKind kind, ReadOnlySpan<byte> content)
    {
        using IStreamHasher hasher = format == ObjectFormat.Sha1 ? ThreadStream() : new Sha256Hasher();
        ObjectHeader.Append(hasher, kind, content.Length);
        hasher.Append(content);
        return hasher.Finish();
    }

    public static IStreamHasher StartStream(ObjectFormat format, ObjectKind kind, long size)
    {
        IStreamHasher hasher = format == ObjectFormat.Sha1 ? new Sha1Stream(Sha1Kernel.BestWidth) : new Sha256Hasher();
        ObjectHeader.Append(hasher, kind, size);
        return hasher;
    }

    /// <summary>
    /// A batch holds 34 KB, and is several times faster than single objects while its lanes are full.
    /// </summary>
    public static IBatchHasher CreateBatch(ObjectFormat format, IHashSink sink) =>
        format == ObjectFormat.Sha1 ? new Sha1Batch(Sha1Kernel.BestWidth, sink) : new Sha256Batch(sink);

    private static Sha1Stream ThreadStream()
    {
        var stream = _threadStream ??= new Sha1Stream(Sha1Kernel.BestWidth);
        stream.Restart();
        return stream;
    }
}
