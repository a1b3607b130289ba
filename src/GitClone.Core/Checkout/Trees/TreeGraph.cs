using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Trees;

/// <summary>
/// Reads each distinct tree of a commit once, and measures what they would expand to before anything is expanded:
/// ten small trees can name ten billion files.
/// </summary>
internal static class TreeGraph
{
    private const int LongestName = 64 << 10;
    private const long LongestPathsTogether = 4L << 30;

    public static TreeNode Load(
        CheckoutOptions options, PathRules rules, IObjectSource objects, CancellationToken cancellation)
    {
        TreeNode root;
        using (var reader = objects.OpenReader())
        {
            root = new TreeNode(new CommitHeader(reader.Read(options.Commit, ObjectKind.Commit), objects.Format).Tree);
        }

        // Level by level, so that a partial clone asks for all that a level lacks at once.
        var known = new Dictionary<ObjectId, TreeNode> { [root.Id] = root };
        List<TreeNode> level = [root];
        long items = 0;
        long bytes = 0;
        for (var depth = 0; level.Count > 0; depth++)
        {
            EnsureDepth(depth);
            if (options.FetchMissing is not null)
            {
                MissingObjects.Fetch(level.Select(node => node.Id), objects, options.FetchMissing);
            }

            using var reader = objects.OpenReader();
            List<TreeNode> next = [];
            foreach (var node in level)
            {
                cancellation.ThrowIfCancellationRequested();
                var content = reader.Read(node.Id, ObjectKind.Tree);
                EnsureAtMost(LongestPathsTogether, bytes += content.Length, "The size of the commit's trees");
                node.Parse(content, rules);
                EnsurePathCount(items += node.Items.Length);
                LinkSubtrees(node, known, next);
            }

            level = next;
        }

        Measure(root);
        return root;
    }

    public static void EnsurePathCount(long count) => EnsureAtMost(Limits.CheckoutPaths, count, "The number of paths");

    public static void EnsureNameLength(int length) => EnsureAtMost(LongestName, length, "The length of a name");

    public static void EnsureWithinLimits(TreeNode node)
    {
        EnsureDepth(node.Height);
        EnsurePathCount(node.PathCount);
        EnsureAtMost(LongestPathsTogether, node.PathBytes, "The length of all paths together");
    }

    private static void EnsureDepth(int depth) => EnsureAtMost(Limits.TreeDepth, depth, "The depth of folders");

    private static void EnsureAtMost(long limit, long amount, string what)
    {
        if (amount > limit)
        {
            throw Limits.Exceeded(what, limit);
        }
    }

    private static void LinkSubtrees(TreeNode node, Dictionary<ObjectId, TreeNode> known, List<TreeNode> unread)
    {
        foreach (ref var item in node.Items.AsSpan())
        {
            if (item.Mode == EntryMode.Tree && !known.TryGetValue(node.IdOf(item), out item.Subtree))
            {
                item.Subtree = new TreeNode(node.IdOf(item));
                known.Add(item.Subtree.Id, item.Subtree);
                unread.Add(item.Subtree);
            }
        }
    }

    private static void Measure(TreeNode root)
    {
        List<TreeNode> trail = [root];
        var positions = new int[Limits.TreeDepth + 1];
        while (trail.Count > 0)
        {
            var node = trail[^1];
            ref var position = ref positions[trail.Count - 1];
            if (position == node.Items.Length)
            {
                node.Measure();
                position = 0;
                trail.RemoveAt(trail.Count - 1);
            }
            else if (node.Items[position++].Subtree is { Height: < 0 } subtree)
            {
                EnsureDepth(trail.Count);
                trail.Add(subtree);
            }
        }
    }
}
