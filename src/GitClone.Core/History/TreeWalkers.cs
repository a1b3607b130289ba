using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>
/// Walks a history's trees on several cores. In each round, every walker takes a run of consecutive roots, and then
/// they publish in that order. So the table comes out the same however the threads are timed.
/// </summary>
internal static class TreeWalkers
{
    public const int RootsPerRun = 1024;

    /// <summary>Each holds a cache of delta bases.</summary>
    private const int MaxWalkers = 4;

    /// <param name="completeRoot">See <see cref="TreeWalker"/>.</param>
    public static void Walk(
        List<WalkedObject> roots, WalkTable table, IObjectSource source, ObjectId? completeRoot, Operation operation)
    {
        // Under tree:N, an object's level depends on where it was met before, which only a single walker knows.
        var maxWidth = table.DependsOnDepth ? 1 : Math.Min(operation.Workers.Size, MaxWalkers);
        var width = Math.Min(maxWidth, 1 + (roots.Count / RootsPerRun));
        List<TreeWalker> walkers = [];
        try
        {
            while (walkers.Count < width)
            {
                walkers.Add(new TreeWalker(table, source, completeRoot));
            }

            // The first root goes alone, because every walker would find most of what it reaches.
            Round(0, Math.Min(1, roots.Count), 1);
            for (var start = 1; start < roots.Count; start += width * RootsPerRun)
            {
                Round(start, Math.Min(width * RootsPerRun, roots.Count - start), width);
            }
        }
        finally
        {
            walkers.ForEach(walker => walker.Dispose());
        }

        void Round(int start, int count, int runs)
        {
            var taken = 0;
            operation.Workers.Spread(runs, WalkRuns, operation.Cancellation);
            walkers.ForEach(walker => walker.Publish());
            operation.Observer.Progress(new ProgressReport(ClonePhase.Verifying, table.Count));

            void WalkRuns(CancellationToken stop)
            {
                while (Interlocked.Increment(ref taken) - 1 is var run && run < runs)
                {
                    for (var at = count * run / runs; at < count * (run + 1) / runs; at++)
                    {
                        walkers[run].Walk(roots[start + at], stop);
                    }
                }
            }
        }
    }
}
