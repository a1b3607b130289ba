namespace GitClone.Core.Objects.Hashing.Lanes;

/// <summary>The byte shuffles for <see cref="ILanes{T}.OuterBytes"/>, for 128 bits. An index of 0xFF gives 0.</summary>
internal static class OuterByteOrder
{
    public const ulong EvenLow = 0xFF07FF04_FF03FF00;
    public const ulong EvenHigh = 0xFF0FFF0C_FF0BFF08;
    public const ulong OddLow = 0x07FF04FF_03FF00FF;
    public const ulong OddHigh = 0x0FFF0CFF_0BFF08FF;
}
