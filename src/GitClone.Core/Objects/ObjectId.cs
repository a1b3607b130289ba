using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GitClone.Core.Objects;

/// <summary>A SHA-1 or SHA-256 object name. The default value names nothing.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly struct ObjectId : IEquatable<ObjectId>
{
    private readonly ulong _first;
    private readonly ulong _second;
    private readonly ulong _third;
    private readonly ulong _fourth;
    private readonly int _length;

    /// <param name="raw">20 or 32 bytes.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ObjectId(ReadOnlySpan<byte> raw)
    {
        var isLong = raw.Length == 32;
        _first = MemoryMarshal.Read<ulong>(raw);
        _second = MemoryMarshal.Read<ulong>(raw[8..]);
        _third = isLong ? MemoryMarshal.Read<ulong>(raw[16..]) : MemoryMarshal.Read<uint>(raw[16..]);
        _fourth = isLong ? MemoryMarshal.Read<ulong>(raw[24..]) : 0;
        _length = isLong ? 32 : 20;
    }

    public ObjectFormat Format => _length == 32 ? ObjectFormat.Sha256 : ObjectFormat.Sha1;

    /// <summary>True for the default value and for git's id of all zeros.</summary>
    public bool IsZero => (_first | _second | _third | _fourth) == 0;

    [UnscopedRef]
    public ReadOnlySpan<byte> Bytes =>
        MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<ulong, byte>(ref Unsafe.AsRef(in _first)), _length);

    public static bool operator ==(in ObjectId left, in ObjectId right) =>
        left._first == right._first && left._second == right._second &&
        left._third == right._third && left._fourth == right._fourth;

    public static bool operator !=(in ObjectId left, in ObjectId right) => !(left == right);

    public static ObjectId Zero(ObjectFormat format) => new(new byte[format.IdLength()]);

    public static int Compare(ObjectId left, ObjectId right) => left.Bytes.SequenceCompareTo(right.Bytes);

    public static ObjectId Parse(string hex) =>
        TryParse(hex, out var id)
            ? id
            : throw CloneException.Corrupt($"'{ServerText.Clean(hex)}' is not a valid object id.");

    public static bool TryParse(string hex, out ObjectId id) =>
        TryParse(System.Text.Encoding.ASCII.GetBytes(hex), out id);

    public static bool TryParse(ReadOnlySpan<byte> hex, out ObjectId id)
    {
        id = default;
        if (hex.Length is not (40 or 64))
        {
            return false;
        }

        Span<byte> raw = stackalloc byte[32];
        var faults = 0;
        for (var at = 0; at < hex.Length; at += 2)
        {
            var value = (Digit(hex[at]) << 4) | Digit(hex[at + 1]);
            faults |= value;
            raw[at / 2] = (byte)value;
        }

        id = faults >= 0 ? new ObjectId(raw[..(hex.Length / 2)]) : default;
        return faults >= 0;
    }

    public bool Equals(ObjectId other) => this == other;

    public override bool Equals(object? obj) => obj is ObjectId other && this == other;

    /// <summary>The hash is seeded for each process, so that a server cannot make up ids that share one.</summary>
    public override int GetHashCode() => HashCode.Combine((uint)_first, (uint)(_first >> 32), _second, _third);

    public override string ToString() => Convert.ToHexString(Bytes).ToLowerInvariant();

    // Without branches, which could not be predicted. Negative for a symbol that is no digit.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Digit(byte symbol)
    {
        int number = symbol - '0', letter = (symbol | 0x20) - 'a';
        var isFault = (number | (9 - number)) & (letter | (5 - letter));
        return ((symbol & 0xF) + (9 * (symbol >> 6))) | (isFault >> 31);
    }
}
