namespace GitClone.Core.Tests.Objects.Hashing;

internal static class RandomBytes
{
    public static byte[] Bytes(this Random random, int size)
    {
        var bytes = new byte[size];
        random.NextBytes(bytes);
        return bytes;
    }
}
