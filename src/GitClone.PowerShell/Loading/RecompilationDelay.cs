namespace GitClone.PowerShell.Loading;

/// <summary>
/// Keeps the runtime from recompiling busy methods during the start of a process's first command. On few cores, that
/// takes a tenth of a clone's time and gains nothing, since the engine is precompiled. The runtime waits for as long as
/// it keeps meeting new methods, and offers no other way to ask for that. So this calls a new method at intervals.
/// </summary>
internal sealed class RecompilationDelay : IDisposable
{
    /// <summary>With more cores than this, the compiler has one to itself.</summary>
    private const int MaxProcessors = 4;

    /// <summary>The runtime begins after 100 ms without a new method.</summary>
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(50);

    private static int _isOver;

    private readonly ManualResetEventSlim _ended = new(initialState: false, spinCount: 0);

    /// <summary>
    /// Null after the first call. By then the runtime may be profiling the engine, and profiled code is slow until it
    /// is recompiled.
    /// </summary>
    public static RecompilationDelay? TryStart()
    {
        if (Interlocked.Exchange(ref _isOver, 1) == 1 || Environment.ProcessorCount > MaxProcessors)
        {
            return null;
        }

        var delay = new RecompilationDelay();
        ModuleInitializer.TryStartThread("GitClone delay", delay.Run);
        return delay;
    }

    public void Dispose() => _ended.Set();

    private void Run()
    {
        // Their 196 pairs last for ten seconds. That is the limit, because the delay holds for the whole process.
        Type[] types =
        [
            typeof(bool), typeof(char), typeof(byte), typeof(sbyte), typeof(short), typeof(ushort), typeof(int),
            typeof(uint), typeof(long), typeof(ulong), typeof(nint), typeof(nuint), typeof(float), typeof(double),
        ];
        foreach (var first in types)
        {
            foreach (var second in types)
            {
                if (_ended.Wait(Interval) || !EngineLoadContext.IsAllPrecompiled)
                {
                    return;
                }

                _ = Activator.CreateInstance(typeof(Novel<,>).MakeGenericType(first, second));
            }
        }
    }

    /// <summary>Each instantiation over value types has a constructor of its own.</summary>
    private readonly struct Novel<TFirst, TSecond>();
}
