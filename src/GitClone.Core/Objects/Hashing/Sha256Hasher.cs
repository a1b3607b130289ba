using System.Security.Cryptography;

namespace GitClone.Core.Objects.Hashing;

/// <summary>The platform's SHA-256, which uses the processor's instructions for it and needs no detection.</summary>
internal sealed class Sha256Hasher : IStreamHasher
{
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

    public void Append(ReadOnlySpan<byte> piece) => _hash.AppendData(piece);

    /// <summary>Also makes the hasher ready for the next object.</summary>
    public ObjectId Finish()
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        _hash.GetHashAndReset(digest);
        return new ObjectId(digest);
    }

    public void Dispose() => _hash.Dispose();
}
