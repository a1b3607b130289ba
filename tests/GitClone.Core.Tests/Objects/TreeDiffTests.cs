using System.Text;
using GitClone.Core.Objects;

namespace GitClone.Core.Tests.Objects;

public sealed class TreeDiffTests
{
    [Theory]
    [InlineData(1, true)]
    [InlineData(40, true)]
    [InlineData(5, false)]
    public void Every_entry_has_its_own_mark_and_little_is_visited_twice(int editsPerTree, bool isSorted)
    {
        var random = new Random(editsPerTree);
        var (diff, visitor) = (new TreeDiff(ObjectFormat.Sha1), new MarkById());
        var entries = new Dictionary<string, byte>();
        for (var round = 0; round < 500; round++)
        {
            for (var edit = 0; edit < editsPerTree; edit++)
            {
                var name = $"f{random.Next(100)}";
                if (!entries.Remove(name) || random.Next(2) == 0)
                {
                    entries[name] = (byte)random.Next(1, 256);
                }
            }

            var ordered = entries.OrderBy(entry => isSorted ? entry.Key : "", StringComparer.Ordinal).ToList();
            byte[] tree =
            [
                .. ordered.SelectMany(entry =>
                    Encoding.ASCII.GetBytes($"100644 {entry.Key}\0").Concat(Enumerable.Repeat(entry.Value, 20))),
            ];

            Assert.Equal(ordered.Select(entry => entry.Value), diff.Read(tree, visitor).ToArray());
        }

        Assert.InRange(visitor.Count, 1, isSorted ? 2 * 500 * editsPerTree : int.MaxValue);
    }

    private sealed class MarkById : ITreeVisitor
    {
        public int Count { get; private set; }

        public byte Visit(in TreeReader entry)
        {
            Count++;
            return entry.RawId[0];
        }
    }
}
