using GitClone.Core.Objects;

namespace GitClone.Core.Packs.Compression;

public enum InflateResult
{
    Done,
    Truncated,

    /// <summary>Bad codes, a wrong Adler-32, or another length than expected.</summary>
    Corrupt,
}

/// <summary>Inflates zlib streams one after another, on one thread, consuming exactly the bytes of each.</summary>
public sealed class Inflater
{
    /// <summary>The stream must fill the output exactly.</summary>
    public InflateResult Inflate(InputWindow input, Span<byte> output) => throw new NotImplementedException();

    /// <summary>Inflates a stream of exactly <paramref name="size"/> bytes in constant memory.</summary>
    public InflateResult Inflate(InputWindow input, long size, ContentSink sink) => throw new NotImplementedException();
}
