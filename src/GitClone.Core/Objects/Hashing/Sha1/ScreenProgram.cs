namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>
/// The terms in the form that is quickest to run. Many compare the same two planes, so each comparison is made once.
/// And a rotation takes three instructions where a shift takes one, so terms are sorted by the way that they shift.
/// </summary>
internal sealed class ScreenProgram
{
    public const int MaxComparisons = 32;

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
        LeftUses = left[..(leftCount + (leftCount & 1))];
        RightUses = right[..(rightCount + (rightCount & 1))];
    }

    public Comparison[] Comparisons { get; }

    public Use[] LeftUses { get; }

    public Use[] RightUses { get; }

    internal readonly record struct Comparison(uint FirstPlane, uint SecondPlane, uint Gap);

    /// <summary>Shifts an outcome to the bits of these vectors, and rules them out where it is set.</summary>
    internal readonly record struct Use(uint Outcome, uint Shift, uint Vectors);
}
