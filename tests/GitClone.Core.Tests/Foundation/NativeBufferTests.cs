namespace GitClone.Core.Tests.Foundation;

public sealed class NativeBufferTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    [InlineData((1 << 20) + 1)]
    public void A_buffer_of_any_size_can_be_filled_and_freed_twice(int length)
    {
        using var buffer = new NativeBuffer(length);
        buffer.Span.Fill(7);
        Assert.Equal(length, buffer.Span.Count((byte)7));

        buffer.Free();

        Assert.True(buffer.Span.IsEmpty);
    }
}
