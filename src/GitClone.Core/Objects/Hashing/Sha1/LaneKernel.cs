using System.Runtime.CompilerServices;
using GitClone.Core.Objects.Hashing.Lanes;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>The kernel for one type of vector.</summary>
internal sealed unsafe class LaneKernel<T> : Sha1Kernel
    where T : unmanaged, ILanes<T>
{
    private static readonly ScreenProgram Screen = new((uint)sizeof(T));

    private readonly ScreenProgram _screen = Screen;
    private readonly uint* _scratch;

    // These are separate from Words, which a stream is still using when its queue of suspects fills up.
    private readonly uint* _siblingWords;

    public LaneKernel()
        : base(sizeof(T) / sizeof(uint))
    {
        _scratch = AllocateVectors((2 * ScreenTerm.Complements) + ScreenProgram.MaxComparisons);
        _siblingWords = AllocateVectors(Sha1Facts.Steps + 16);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override uint Compress(byte** lanes, nint offset, uint* states, uint* results)
    {
        LaneSteps<T>.Load(lanes, offset, (T*)Words);
        LaneSteps<T>.RunThreeRounds((T*)states, (T*)Words, (T*)results);
        var outcomes = LaneScreen<T>.Compare((T*)Words, (T*)_scratch, _screen);
        var possible = LaneSteps<T>.RunLastRound((T*)states, (T*)Words, (T*)results, outcomes, _screen);
        *(T*)Suspicions = possible;
        return possible.NonZeroLanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override uint Expand(byte* blocks, int count)
    {
        LaneSteps<T>.Load(Consecutive(count), (nint)blocks, (T*)Words);
        LaneSteps<T>.Expand((T*)Words);
        var outcomes = LaneScreen<T>.Compare((T*)Words, (T*)_scratch, _screen);
        var possible = T.Repeat(uint.MaxValue);
        for (var part = 0; part < ScreenProgram.Parts; part++)
        {
            possible = LaneScreen<T>.RuleOut(possible, outcomes, _screen, part);
        }

        *(T*)Suspicions = possible;
        return possible.NonZeroLanes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override uint Recompress(byte* blocks, byte* siblings, int quietStep, uint* states, uint* results)
    {
        var start = (T*)_scratch;
        var end = start + Sha1Facts.StateWords;
        var words = (T*)_siblingWords;
        LaneSteps<T>.Load(Consecutive(Width), (nint)blocks, words);
        LaneSteps<T>.Run((T*)states, words, 0, quietStep, start);
        LaneSteps<T>.Load(Consecutive(Width), (nint)siblings, words);
        LaneSteps<T>.Expand(words);
        LaneSteps<T>.Run(start, words, quietStep, Sha1Facts.Steps, end);
        LaneSteps<T>.Undo(start, words, quietStep);
        var harmless = 0u;
        for (nint word = 0; word < Sha1Facts.StateWords; word++)
        {
            harmless |= ((start[word] + end[word]) ^ ((T*)results)[word]).NonZeroLanes;
        }

        return harmless;
    }
}
