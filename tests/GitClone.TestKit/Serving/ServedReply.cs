using System.Text;

namespace GitClone.TestKit;

/// <summary>An answer on its way out. The server frames the body and disposes of it.</summary>
public sealed class ServedReply(int status, Stream body, long length)
{
    public ServedReply(int status)
        : this(status, Stream.Null, 0)
    {
    }

    public ServedReply(int status, string contentType, byte[] body)
        : this(status, new MemoryStream(body, writable: false), body.Length) => With("Content-Type", contentType);

    public ServedReply(int status, string contentType, string body)
        : this(status, contentType, Encoding.UTF8.GetBytes(body))
    {
    }

    public int Status { get; } = status;

    public IList<(string Name, string Value)> Headers { get; } = [];

    internal Stream Body { get; private set; } = body;

    internal long Length { get; private set; } = length;

    /// <summary>Adds a header, unless its value is null.</summary>
    public ServedReply With(string name, string? value)
    {
        if (value is not null)
        {
            Headers.Add((name, value));
        }

        return this;
    }

    internal ServedReply WithBody(Func<byte[], byte[]> change)
    {
        var bytes = new byte[Length];
        using (var original = Body)
        {
            original.ReadExactly(bytes);
        }

        Body = new MemoryStream(change(bytes), writable: false);
        Length = Body.Length;
        return this;
    }
}
