namespace GitClone.Core.Objects.Hashing;

/// <summary>Computes object ids. SHA-1 always detects collision attacks, and throws UnsafeContent for one.</summary>
public static class ObjectHashing
{
    public static ObjectId Compute(ObjectFormat format, ObjectKind kind, ReadOnlySpan<byte> content)
    {
        using var hasher = StartStream(format, kind, content.Length);
        hasher.Append(content);
        return hasher.Finish();
    }

    public static IStreamHasher StartStream(ObjectFormat format, ObjectKind kind, long size)
    {
        var hasher = new PlatformHasher(format);
        Span<byte> header = stackalloc byte[ObjectHeader.Longest];
        hasher.Append(header[..ObjectHeader.Write(header, kind, size)]);
        return hasher;
    }

    public static IBatchHasher CreateBatch(ObjectFormat format, IHashSink sink) => new SerialBatch(format, sink);

    /// <summary>Compiles the kernels, for a thread that has time while another waits for the network.</summary>
    public static void WarmUp() => Compute(ObjectFormat.Sha1, ObjectKind.Blob, default);

    private sealed class SerialBatch(ObjectFormat format, IHashSink sink) : IBatchHasher
    {
        public void Add(ObjectKind kind, ReadOnlyMemory<byte> content, int ticket) =>
            sink.Hashed(ticket, Compute(format, kind, content.Span));

        public void Flush()
        {
        }

        public void Dispose()
        {
        }
    }

    private sealed class PlatformHasher(ObjectFormat format) : IStreamHasher
    {
        private readonly System.Security.Cryptography.IncrementalHash _hash = FileChecksum.Start(format);

        public void Append(ReadOnlySpan<byte> piece) => _hash.AppendData(piece);

        public ObjectId Finish() => new(_hash.GetHashAndReset());

        public void Dispose() => _hash.Dispose();
    }
}
