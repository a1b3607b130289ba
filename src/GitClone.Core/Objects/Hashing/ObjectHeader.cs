using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Objects.Hashing;

/// <summary>What is hashed before an object's content: its kind, a space, its size and a NUL.</summary>
internal static class ObjectHeader
{
    private const int Longest = 32;

    public static void Append(IStreamHasher hasher, ObjectKind kind, long size)
    {
        Span<byte> header = stackalloc byte[Longest];
        hasher.Append(header[..Write(header, kind, size)]);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static int Write(Span<byte> target, ObjectKind kind, long size)
    {
        var name = kind.GitName();
        name.CopyTo(target);
        target[name.Length] = (byte)' ';
        Utf8Formatter.TryFormat(size, target[(name.Length + 1)..], out var digits);
        target[name.Length + 1 + digits] = 0;
        return name.Length + digits + 2;
    }
}
