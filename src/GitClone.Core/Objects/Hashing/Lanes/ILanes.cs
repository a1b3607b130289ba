using System.Diagnostics.CodeAnalysis;

namespace GitClone.Core.Objects.Hashing.Lanes;

/// <summary>
/// A vector with one 32-bit word in each lane, and what SHA-1 does to words. All of it must be inlined.
/// </summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A bit for each lane that is not zero.</summary>
    uint NonZeroLanes { get; }

    static abstract T operator +(T left, T right);

    static abstract T operator -(T left, T right);

    static abstract T operator ^(T left, T right);

    static abstract T operator &(T left, T right);

    static abstract T operator <<(T words, int count);

    static abstract T operator >>>(T words, int count);

    static abstract T Repeat(uint word);

    /// <summary>
    /// Fills each 128 bits with four big-endian words. They lie at the offset from every fourth of the pointers.
    /// </summary>
    static abstract T Gather(byte** pointers, nint offset);

    /// <summary>Within each 128 bits, takes words from the two in turns.</summary>
    static abstract void Interleave(T left, T right, out T low, out T high);

    /// <summary>From the lowest byte up: the lowest byte of each of the two, then the highest of each.</summary>
    static abstract T OuterBytes(T first, T second);

    /// <summary>The low half of one word, and the high half of the other.</summary>
    static abstract T Halves(T low, T high);

    static abstract T Parity(T first, T second, T third);

    static abstract T Choose(T mask, T whereSet, T whereClear);

    static abstract T Majority(T first, T second, T third);

    /// <summary>Clears the bits that are set in both of the others.</summary>
    T Without(T bits, T mask);

    T RotateLeft([ConstantExpected] byte count);

    T ShiftLeftBy(uint count);

    T ShiftRightBy(uint count);
}
