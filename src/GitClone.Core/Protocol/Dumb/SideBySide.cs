using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace GitClone.Core.Protocol.Dumb;

/// <summary>Blocking requests on threads of their own, since the pool's must be free to complete them.</summary>
internal static class SideBySide
{
    /// <summary>The first failure stops the rest, and is thrown once all threads have ended.</summary>
    public static void Run<T>(IReadOnlyCollection<T> items, int width, Action<T> action)
    {
        var queue = new ConcurrentQueue<T>(items);
        ExceptionDispatchInfo? failure = null;
        var threads = Enumerable.Range(0, Math.Max(0, Math.Min(width, items.Count) - 1))
            .Select(_ => new Thread(Work) { IsBackground = true }).ToList();
        threads.ForEach(thread => thread.Start());
        Work();
        threads.ForEach(thread => thread.Join());
        failure?.Throw();

        void Work()
        {
            try
            {
                while (Volatile.Read(ref failure) is null && queue.TryDequeue(out var item))
                {
                    action(item);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }
    }
}
