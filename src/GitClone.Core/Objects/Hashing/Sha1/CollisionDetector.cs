using System.Numerics;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>
/// Counter-cryptanalysis after Stevens and Shumow. About one block in twenty meets the conditions of some disturbance
/// vector. Such suspects wait here until they fill the lanes; then the block that each would collide with is tried.
/// </summary>
internal sealed unsafe class CollisionDetector(Sha1Kernel kernel)
{
    private readonly DisturbanceVector[] _vectors = DisturbanceVectors.All;
    private readonly Suspects _early = new(kernel, DisturbanceVector.EarlyStep);
    private readonly Suspects _late = new(kernel, DisturbanceVector.LateStep);

    /// <summary>Takes a block with the states before and after it, whose words lie a stride apart.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(uint suspicions, byte* block, uint* state, uint* result, nint stride)
    {
        for (; suspicions != 0; suspicions &= suspicions - 1)
        {
            var vector = _vectors[BitOperations.TrailingZeroCount(suspicions)];
            var queue = vector.QuietStep == DisturbanceVector.EarlyStep ? _early : _late;
            var place = queue.Count++;
            var copy = (ulong*)(queue.Blocks + (place * Sha1Facts.BlockSize));
            var sibling = (ulong*)(queue.Siblings + (place * Sha1Facts.BlockSize));
            fixed (byte* difference = vector.BlockDifference)
            {
                for (nint at = 0; at < Sha1Facts.BlockSize / sizeof(ulong); at++)
                {
                    copy[at] = ((ulong*)block)[at];
                    sibling[at] = ((ulong*)block)[at] ^ ((ulong*)difference)[at];
                }
            }

            Sha1Facts.CopyState(state, stride, queue.States + place, kernel.Width);
            Sha1Facts.CopyState(result, stride, queue.Results + place, kernel.Width);
            if (queue.Count == kernel.Width)
            {
                Recompress(queue);
            }
        }
    }

    public void Flush()
    {
        Recompress(_early);
        Recompress(_late);
    }

    private void Recompress(Suspects queue)
    {
        var used = (1u << queue.Count) - 1;
        queue.Count = 0;
        var harmless = used == 0
            ? 0
            : kernel.Recompress(queue.Blocks, queue.Siblings, queue.QuietStep, queue.States, queue.Results);
        if ((used & ~harmless) != 0)
        {
            _early.Count = _late.Count = 0;
            throw new CloneException(
                ErrorId.UnsafeContent,
                "An object is one half of a SHA-1 collision attack, so its id could stand for other content too. " +
                "Do not trust this repository, and tell its owner.");
        }

        GC.KeepAlive(kernel);
    }

    private sealed class Suspects(Sha1Kernel kernel, int quietStep)
    {
        public int QuietStep => quietStep;

        public byte* Blocks { get; } = kernel.Allocate(kernel.Width * Sha1Facts.BlockSize);

        public byte* Siblings { get; } = kernel.Allocate(kernel.Width * Sha1Facts.BlockSize);

        public uint* States { get; } = kernel.AllocateVectors(Sha1Facts.StateWords);

        public uint* Results { get; } = kernel.AllocateVectors(Sha1Facts.StateWords);

        public int Count { get; set; }
    }
}
