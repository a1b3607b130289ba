using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static GitClone.Core.Objects.Hashing.Lanes.OuterByteOrder;

namespace GitClone.Core.Objects.Hashing.Lanes;

/// <summary>Sixteen lanes with AVX-512. The constants of ternary logic are truth tables.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes512(Vector512<uint> words) : ILanes<Lanes512>
{
    private readonly Vector512<uint> _words = words;

    public uint NonZeroLanes
    {
        [MethodImpl(AggressiveInlining)]
        get => (uint)(~Vector512.Equals(_words, default)).ExtractMostSignificantBits();
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 left, Lanes512 right) => new(left._words + right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 left, Lanes512 right) => new(left._words - right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator ^(Lanes512 left, Lanes512 right) => new(left._words ^ right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 left, Lanes512 right) => new(left._words & right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator <<(Lanes512 words, int count) => new(words._words << count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator >>>(Lanes512 words, int count) => new(words._words >>> count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Repeat(uint word) => new(Vector512.Create(word));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Gather(byte** pointers, nint offset)
    {
        const ulong Low = 0x0405060700010203, High = 0x0C0D0E0F08090A0B;
        var bytes = Sse2.LoadVector128(pointers[0] + offset).ToVector256Unsafe().ToVector512Unsafe();
        bytes = Avx512F.InsertVector128(bytes, Sse2.LoadVector128(pointers[4] + offset), 1);
        bytes = Avx512F.InsertVector128(bytes, Sse2.LoadVector128(pointers[8] + offset), 2);
        bytes = Avx512F.InsertVector128(bytes, Sse2.LoadVector128(pointers[12] + offset), 3);
        var order = Vector512.Create(Low, High, Low, High, Low, High, Low, High);
        return new(Avx512BW.Shuffle(bytes, order.AsByte()).AsUInt32());
    }

    [MethodImpl(AggressiveInlining)]
    public static void Interleave(Lanes512 left, Lanes512 right, out Lanes512 low, out Lanes512 high)
    {
        low = new(Avx512F.UnpackLow(left._words, right._words));
        high = new(Avx512F.UnpackHigh(left._words, right._words));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 OuterBytes(Lanes512 first, Lanes512 second)
    {
        var even = Vector512.Create(
            EvenLow, EvenHigh, EvenLow, EvenHigh, EvenLow, EvenHigh, EvenLow, EvenHigh);
        var odd = Vector512.Create(
            OddLow, OddHigh, OddLow, OddHigh, OddLow, OddHigh, OddLow, OddHigh);
        var bytes = Avx512BW.Shuffle(first._words.AsByte(), even.AsByte()) |
            Avx512BW.Shuffle(second._words.AsByte(), odd.AsByte());
        return new(bytes.AsUInt32());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Halves(Lanes512 low, Lanes512 high) => Choose(Repeat(0x0000FFFF), low, high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Parity(Lanes512 first, Lanes512 second, Lanes512 third) =>
        new(Avx512F.TernaryLogic(first._words, second._words, third._words, 0x96));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Choose(Lanes512 mask, Lanes512 whereSet, Lanes512 whereClear) =>
        new(Avx512F.TernaryLogic(mask._words, whereSet._words, whereClear._words, 0xCA));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Majority(Lanes512 first, Lanes512 second, Lanes512 third) =>
        new(Avx512F.TernaryLogic(first._words, second._words, third._words, 0xE8));

    [MethodImpl(AggressiveInlining)]
    public Lanes512 Without(Lanes512 bits, Lanes512 mask) =>
        new(Avx512F.TernaryLogic(_words, bits._words, mask._words, 0x70));

    [MethodImpl(AggressiveInlining)]
    public Lanes512 RotateLeft([ConstantExpected] byte count) => new(Avx512F.RotateLeft(_words, count));

    [MethodImpl(AggressiveInlining)]
    public Lanes512 ShiftLeftBy(uint count) => new(Avx512F.ShiftLeftLogicalVariable(_words, Vector512.Create(count)));

    [MethodImpl(AggressiveInlining)]
    public Lanes512 ShiftRightBy(uint count) =>
        new(Avx512F.ShiftRightLogicalVariable(_words, Vector512.Create(count)));
}
