using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace GitClone.Core.Objects;

internal interface ITreeVisitor
{
    /// <summary>Returns a mark, which the entry keeps for as long as the following trees repeat it.</summary>
    byte Visit(in TreeReader entry);
}

/// <summary>
/// Reads related trees one after another, and visits only the entries that the previous tree did not have. Most of a
/// history's bytes are trees that differ in an entry or two, so the rest is skipped a run at a time.
/// </summary>
internal sealed class TreeDiff(ObjectFormat format)
{
    /// <summary>The mark of an entry that must be visited in the next tree too.</summary>
    public const byte VisitAgain = 0;

    private byte[] _content = [];
    private Entries _previous = new();
    private Entries _current = new();

    public int Capacity => _content.Length;

    /// <summary>Returns the marks of all the tree's entries, which are valid until the next call.</summary>
    public ReadOnlySpan<byte> Read(ReadOnlySpan<byte> tree, ITreeVisitor visitor)
    {
        _current.Clear(maxCount: (tree.Length / format.IdLength()) + 1);
        for (var old = 0; _current.End < tree.Length;)
        {
            old += CopyRun(tree[_current.End..], old);
            var entry = new TreeReader(tree[_current.End..], format);
            if (entry.MoveNext())
            {
                _current.Add(visitor.Visit(entry), end: tree.Length - entry.Remaining);
                old = FirstAfter(entry.Name, old);
            }
        }

        (_previous, _current) = (_current, _previous);
        _content = _content.Length < tree.Length ? new byte[tree.Length + (tree.Length / 8)] : _content;
        tree.CopyTo(_content);
        return _previous.Marks.AsSpan(0, _previous.Count);
    }

    // Takes over the previous tree's entries from this one on, as far as the rest repeats them byte for byte.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int CopyRun(ReadOnlySpan<byte> rest, int first)
    {
        var starts = _previous.Starts.AsSpan(first, _previous.Count + 1 - first);
        var end = starts[0] + rest.CommonPrefixLength(_content.AsSpan(starts[0]..starts[^1]));
        if (starts.Length < 2 || end < starts[1] || _previous.Marks[first] == VisitAgain)
        {
            return 0;
        }

        var found = starts.BinarySearch(end);
        var marks = _previous.Marks.AsSpan(first, found >= 0 ? found : ~found - 1);
        marks = marks.IndexOf(VisitAgain) is >= 0 and var unsettled ? marks[..unsettled] : marks;
        _current.AddRun(marks, starts.Slice(1, marks.Length), shift: _current.End - starts[0]);
        return marks.Length;
    }

    private int FirstAfter(ReadOnlySpan<byte> name, int old)
    {
        if (old < _previous.Count && PreviousName(old).SequenceEqual(name))
        {
            return old + 1;
        }

        // The steps grow, because an unrelated tree would otherwise be passed one entry at a time.
        for (var step = 1; step > 0 && old < _previous.Count;)
        {
            var isBefore = old + step <= _previous.Count && PreviousName(old + step - 1).SequenceCompareTo(name) <= 0;
            (old, step) = isBefore ? (old + step, 2 * step) : (old, step / 2);
        }

        return old;
    }

    private ReadOnlySpan<byte> PreviousName(int number)
    {
        var end = _previous.Starts[number + 1] - format.IdLength() - 1;
        var modeAndName = _content.AsSpan(_previous.Starts[number]..end);
        return modeAndName[(modeAndName.IndexOf((byte)' ') + 1)..];
    }

    private sealed class Entries
    {
        /// <summary>Where each entry starts, and after those where the last one ends.</summary>
        public int[] Starts { get; private set; } = [0];

        public byte[] Marks { get; private set; } = [];

        public int Count { get; private set; }

        public int End => Starts[Count];

        public void Clear(int maxCount)
        {
            Count = 0;
            if (Marks.Length < maxCount)
            {
                Marks = new byte[maxCount + (maxCount / 8)];
                Starts = new int[Marks.Length + 1];
            }
        }

        public void Add(byte mark, int end)
        {
            Marks[Count++] = mark;
            Starts[Count] = end;
        }

        public void AddRun(ReadOnlySpan<byte> marks, ReadOnlySpan<int> ends, int shift)
        {
            marks.CopyTo(Marks.AsSpan(Count));
            var shifted = Starts.AsSpan(Count + 1, ends.Length);
            var at = 0;
            for (; at + Vector128<int>.Count <= ends.Length; at += Vector128<int>.Count)
            {
                (Vector128.Create(ends[at..]) + Vector128.Create(shift)).CopyTo(shifted[at..]);
            }

            for (; at < ends.Length; at++)
            {
                shifted[at] = ends[at] + shift;
            }

            Count += marks.Length;
        }
    }
}
