using System.Globalization;
using System.Text;
using GitClone.Core.Checkout.Trees;

namespace GitClone.Core.Checkout.Indexes;

/// <summary>The index's TREE extension, with which git sees at once that nothing is staged.</summary>
internal static class CacheTree
{
    /// <summary>
    /// Each folder is: name, NUL, entries, space, subfolders, line feed, id. Then come its subfolders.
    /// </summary>
    public static void AddTo(IndexWriter index, TreeNode root)
    {
        using var content = new MemoryStream();
        var waiting = new Stack<Subfolder>();
        waiting.Push(new Subfolder([], root));
        var subfolders = new List<Subfolder>();
        while (waiting.TryPop(out var folder))
        {
            var tree = folder.Tree;
            subfolders.Clear();
            foreach (var item in tree.Items)
            {
                if (item.Subtree is { LeafCount: > 0 })
                {
                    subfolders.Add(new Subfolder(tree.NameOf(item).ToArray(), item.Subtree));
                }
            }

            // A count of -1 tells git to compute the tree itself.
            var entries = (tree.IsCanonical ? tree.LeafCount : -1).ToString(CultureInfo.InvariantCulture);
            content.Write(folder.Name);
            content.Write(Encoding.ASCII.GetBytes($"\0{entries} {subfolders.Count}\n"));
            var id = tree.Id;
            content.Write(tree.IsCanonical ? id.Bytes : []);
            subfolders.Sort(LongerFirst);
            subfolders.ForEach(waiting.Push);
        }

        index.AddExtension("TREE"u8, content.GetBuffer().AsSpan(0, (int)content.Length));
    }

    private static int LongerFirst(Subfolder left, Subfolder right) => left.Name.Length == right.Name.Length
        ? right.Name.AsSpan().SequenceCompareTo(left.Name)
        : right.Name.Length - left.Name.Length;

    private sealed record Subfolder(byte[] Name, TreeNode Tree);
}
