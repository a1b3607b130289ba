using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static GitClone.Core.Objects.Hashing.Lanes.OuterByteOrder;

namespace GitClone.Core.Objects.Hashing.Lanes;

/// <summary>Four lanes in portable operations, so that Arm runs the very code that is tested on x64.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes128(Vector128<uint> words) : ILanes<Lanes128>
{
    private readonly Vector128<uint> _words = words;

    public uint NonZeroLanes
    {
        [MethodImpl(AggressiveInlining)]
        get => (~Vector128.Equals(_words, default)).ExtractMostSignificantBits();
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 left, Lanes128 right) => new(left._words + right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 left, Lanes128 right) => new(left._words - right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator ^(Lanes128 left, Lanes128 right) => new(left._words ^ right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator &(Lanes128 left, Lanes128 right) => new(left._words & right._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator <<(Lanes128 words, int count) => new(words._words << count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator >>>(Lanes128 words, int count) => new(words._words >>> count);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Repeat(uint word) => new(Vector128.Create(word));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Gather(byte** pointers, nint offset)
    {
        var order = Vector128.Create((byte)3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
        return new(Vector128.Shuffle(Vector128.Load(pointers[0] + offset), order).AsUInt32());
    }

    [MethodImpl(AggressiveInlining)]
    public static void Interleave(Lanes128 left, Lanes128 right, out Lanes128 low, out Lanes128 high)
    {
        low = new((Vector128.WidenLower(left._words) | (Vector128.WidenLower(right._words) << 32)).AsUInt32());
        high = new((Vector128.WidenUpper(left._words) | (Vector128.WidenUpper(right._words) << 32)).AsUInt32());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 OuterBytes(Lanes128 first, Lanes128 second)
    {
        var even = Vector128.Create(EvenLow, EvenHigh);
        var odd = Vector128.Create(OddLow, OddHigh);
        var bytes = Vector128.Shuffle(first._words.AsByte(), even.AsByte()) |
            Vector128.Shuffle(second._words.AsByte(), odd.AsByte());
        return new(bytes.AsUInt32());
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Halves(Lanes128 low, Lanes128 high) => Choose(Repeat(0x0000FFFF), low, high);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Parity(Lanes128 first, Lanes128 second, Lanes128 third) =>
        new(first._words ^ second._words ^ third._words);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Choose(Lanes128 mask, Lanes128 whereSet, Lanes128 whereClear) =>
        new(Vector128.ConditionalSelect(mask._words, whereSet._words, whereClear._words));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Majority(Lanes128 first, Lanes128 second, Lanes128 third) =>
        Choose(second ^ third, first, third);

    [MethodImpl(AggressiveInlining)]
    public Lanes128 Without(Lanes128 bits, Lanes128 mask) => new(Vector128.AndNot(_words, bits._words & mask._words));

    [MethodImpl(AggressiveInlining)]
    public Lanes128 RotateLeft([ConstantExpected] byte count) => new((_words << count) | (_words >>> (32 - count)));

    [MethodImpl(AggressiveInlining)]
    public Lanes128 ShiftLeftBy(uint count) => new(_words << (int)count);

    [MethodImpl(AggressiveInlining)]
    public Lanes128 ShiftRightBy(uint count) => new(_words >>> (int)count);
}
