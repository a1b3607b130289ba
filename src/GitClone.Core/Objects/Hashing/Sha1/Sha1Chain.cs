namespace GitClone.Core.Objects.Hashing.Sha1;

/// <summary>
/// Compresses the blocks of a single message. Their steps depend on each other, but expanding and screening do not,
/// so those run in the lanes.
/// </summary>
internal sealed unsafe class Sha1Chain(Sha1Kernel kernel, CollisionDetector detector)
{
    private uint* _next = kernel.AllocateVectors(1);

    public uint* State { get; private set; } = kernel.AllocateVectors(1);

    public void Compress(byte* block, int count)
    {
        var width = kernel.Width;
        for (; count > 0; count -= width)
        {
            var suspects = kernel.Expand(block, Math.Min(width, count));
            for (var lane = 0; lane < Math.Min(width, count); lane++, block += Sha1Facts.BlockSize)
            {
                var state = State;
                ScalarSteps.Compress(state, kernel.Words + lane, width, _next);
                if (((suspects >> lane) & 1) != 0)
                {
                    detector.Add(kernel.Suspicions[lane], block, state, _next, 1);
                }

                State = _next;
                _next = state;
            }
        }
    }
}
