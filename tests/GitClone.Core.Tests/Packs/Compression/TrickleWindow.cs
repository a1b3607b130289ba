using GitClone.Core.Packs.Compression;

namespace GitClone.Core.Tests.Packs.Compression;

/// <summary>Input that arrives in steps, and that moves and is overwritten with every step.</summary>
internal sealed class TrickleWindow(byte[] data, int step) : InputWindow
{
    private byte[] _window = [];
    private int _offset;

    public int Arrived { get; private set; }

    public int Consumed => Arrived - Available.Length;

    /// <summary>How much had arrived when more was last asked for.</summary>
    public int LastRequest { get; private set; }

    public int LargestWindow { get; private set; }

    public override ReadOnlySpan<byte> Available => _window.AsSpan(_offset);

    public override void Consume(int count)
    {
        Assert.True(count >= 0 && count <= Available.Length);
        _offset += count;
    }

    public override bool Fill()
    {
        LastRequest = Arrived;
        var count = Math.Min(step, data.Length - Arrived);
        var old = _window;
        _window = [.. Available, .. data.AsSpan(Arrived, count)];
        Array.Fill(old, (byte)0xA5);
        _offset = 0;
        Arrived += count;
        LargestWindow = Math.Max(LargestWindow, _window.Length);
        return count > 0;
    }
}
