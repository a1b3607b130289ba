using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static GitClone.Core.Objects.Hashing.Lanes.OuterByteOrder;

namespace GitClone.Core.Objects.Hashing.Lanes;

/// <summary>Eight lanes with AVX2. Where AVX-512 slows the clock, its instructions still serve at this width.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes256(Vector256<uint> words) : ILanes<Lanes256>
{
    private readonly Vector256<uint> _words = words;

    public uint NonZeroLanes
    {
        [MethodImpl(AggressiveInlining)]
        get => (~Vector256.Equals(_words, default)).ExtractMostSignificantBits();
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 left, Lanes256 right) => new(left._words + right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 left, Lanes256 right) => new(left._words - right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator ^(Lanes256 left, Lanes256 right) => new(left._words ^ right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 left, Lanes256 right) => new(left._words & right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator <<(Lanes256 words, int count) => new(words._words << count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator >>>(Lanes256 words, int count) => new(words._words >>> count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Repeat(uint word) => new(Vector256.Create(word));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Gather(byte** pointers, nint offset)
    {
        const ulong Low = 0x0405060700010203, High = 0x0C0D0E0F08090A0B;
        var bytes =
            Vector256.Create(Sse2.LoadVector128(pointers[0] + offset), Sse2.LoadVector128(pointers[4] + offset));
        return new(Avx2.Shuffle(bytes, Vector256.Create(Low, High, Low, High).AsByte()).AsUInt32());
    }

    [MethodImpl(AggressiveInlining)]
    public static void Interleave(Lanes256 left, Lanes256 right, out Lanes256 low, out Lanes256 high)
    {
        low = new(Avx2.UnpackLow(left._words, right._words));
        high = new(Avx2.UnpackHigh(left._words, right._words));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 OuterBytes(Lanes256 first, Lanes256 second)
    {
        var even = Vector256.Create(EvenLow, EvenHigh, EvenLow, EvenHigh);
        var odd = Vector256.Create(OddLow, OddHigh, OddLow, OddHigh);
        var bytes = Avx2.Shuffle(first._words.AsByte(), even.AsByte()) |
            Avx2.Shuffle(second._words.AsByte(), odd.AsByte());
        return new(bytes.AsUInt32());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Halves(Lanes256 low, Lanes256 high) =>
        new(Avx2.Blend(low._words.AsUInt16(), high._words.AsUInt16(), 0b1010_1010).AsUInt32());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Parity(Lanes256 first, Lanes256 second, Lanes256 third) =>
        new(first._words ^ second._words ^ third._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Choose(Lanes256 mask, Lanes256 whereSet, Lanes256 whereClear) =>
        new(((whereSet._words ^ whereClear._words) & mask._words) ^ whereClear._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Majority(Lanes256 first, Lanes256 second, Lanes256 third) =>
        new(((second._words | third._words) & first._words) | (second._words & third._words));

    [MethodImpl(AggressiveInlining)]
    public Lanes256 Without(Lanes256 bits, Lanes256 mask) => new(Avx2.AndNot(bits._words & mask._words, _words));

    [MethodImpl(AggressiveInlining)]
    public Lanes256 RotateLeft([ConstantExpected] byte count) => new(Avx512F.VL.IsSupported
        ? Avx512F.VL.RotateLeft(_words, count)
        : (_words << count) | (_words >>> (32 - count)));

    [MethodImpl(AggressiveInlining)]
    public Lanes256 ShiftLeftBy(uint count) => new(Avx2.ShiftLeftLogicalVariable(_words, Vector256.Create(count)));

    [MethodImpl(AggressiveInlining)]
    public Lanes256 ShiftRightBy(uint count) => new(Avx2.ShiftRightLogicalVariable(_words, Vector256.Create(count)));
}
