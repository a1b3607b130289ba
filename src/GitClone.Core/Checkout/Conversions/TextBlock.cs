using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GitClone.Core.Checkout.Conversions;

/// <summary>
/// Looks at the first 64 bytes of some text at once. The platform's searches stop at every line, and those for a set
/// of bytes are not precompiled.
/// </summary>
internal static class TextBlock
{
    public const int Length = 64;

    /// <summary>A bit for each LF, the lowest for the first byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong LineFeeds(ReadOnlySpan<byte> text) =>
        LineFeedsAt(text, 0) | LineFeedsAt(text, 16) | LineFeedsAt(text, 32) | LineFeedsAt(text, 48);

    /// <summary>It has no control character other than LF and tab.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsOrdinary(ReadOnlySpan<byte> text) =>
        (OthersAt(text, 0) | OthersAt(text, 16) | OthersAt(text, 32) | OthersAt(text, 48)) == Vector128<byte>.Zero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong LineFeedsAt(ReadOnlySpan<byte> text, int start) =>
        (ulong)Matches(Vector128.Create(text[start..]), '\n').ExtractMostSignificantBits() << start;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> OthersAt(ReadOnlySpan<byte> text, int start)
    {
        var bytes = Vector128.Create(text[start..]);
        var controls = Vector128.LessThan(bytes, Vector128.Create((byte)' ')) | Matches(bytes, '\x7F');
        return controls & ~(Matches(bytes, '\n') | Matches(bytes, '\t'));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<byte> Matches(Vector128<byte> bytes, char symbol) =>
        Vector128.Equals(bytes, Vector128.Create((byte)symbol));
}
