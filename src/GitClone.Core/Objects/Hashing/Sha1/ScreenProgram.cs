using System.Runtime.CompilerServices;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>
/// The terms in the form that is quickest to run. Many compare the same two planes, so each comparison is made once.
/// And a rotation takes three instructions where a shift takes one, so terms are sorted by the way that they shift.
/// </summary>
internal sealed unsafe class ScreenProgram
{
    public const int MaxComparisons = 32;

    /// <summary>The uses are run in about equal parts, one for every five steps of the last round.</summary>
    public const int Parts = 4;

    private readonly Use[] _uses;

    /// <param name="vectorSize">Planes and outcomes are named by their offset in bytes, which depends on this.</param>
    public ScreenProgram(uint vectorSize)
    {
        var terms = ScreenTerm.All;
        var comparisons = new Comparison[MaxComparisons];
        Use[] left = new Use[terms.Length + 1], right = new Use[terms.Length + 1];
        int count = 0, leftCount = 0, rightCount = 0;
        foreach (var term in terms)
        {
            var comparison = new Comparison(term.FirstPlane * vectorSize, term.SecondPlane * vectorSize, term.Gap);
            var place = 0;
            while (place < count && comparisons[place] != comparison)
            {
                place++;
            }

            comparisons[place] = comparison;
            count = Math.Max(count, place + 1);
            var outcome = (uint)place * vectorSize;
            var unwrapped = term.Vectors & (uint.MaxValue << (int)term.Rotation);
            if (unwrapped != 0)
            {
                left[leftCount++] = new Use(outcome, term.Rotation, unwrapped);
            }

            if (unwrapped != term.Vectors)
            {
                right[rightCount++] = new Use(outcome, 32 - term.Rotation, term.Vectors ^ unwrapped);
            }
        }

        // Uses are run two at a time. An empty one rules nothing out.
        Comparisons = comparisons[..count];
        var (leftPairs, pairs) = ((leftCount + 1) / 2, ((leftCount + 1) / 2) + ((rightCount + 1) / 2));
        _uses = GC.AllocateArray<Use>(2 * pairs, pinned: true);
        Uses = (Use*)Unsafe.AsPointer(ref _uses[0]);
        Array.Copy(left, _uses, leftCount);
        Array.Copy(right, 0, _uses, 2 * leftPairs, rightCount);
        for (var part = 0; part < Parts; part++)
        {
            var (start, end) = (pairs * part / Parts, pairs * (part + 1) / Parts);
            (Starts[(2 * part) + 1], Starts[(2 * part) + 2]) = (2 * Math.Clamp(leftPairs, start, end), 2 * end);
        }
    }

    public Comparison[] Comparisons { get; }

    /// <summary>Those that shift left, and then those that shift right.</summary>
    public Use* Uses { get; }

    /// <summary>Where each part's left and right shifts start among the uses, and then where all end.</summary>
    public int[] Starts { get; } = new int[(2 * Parts) + 1];

    internal readonly record struct Comparison(uint FirstPlane, uint SecondPlane, uint Gap);

    /// <summary>Shifts an outcome to the bits of these vectors, and rules them out where it is set.</summary>
    internal readonly record struct Use(uint Outcome, uint Shift, uint Vectors);
}
