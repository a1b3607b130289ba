using System.Globalization;
using System.IO.Compression;
using System.Text;

namespace GitClone.TestKit;

/// <summary>A request as the server saw it. The body is without chunk framing and decompressed.</summary>
public sealed record ServedRequest(
    string Method, string Target, IReadOnlyDictionary<string, string> Headers, byte[] Body)
{
    /// <summary>The decoded path, without the query.</summary>
    public string Path => Uri.UnescapeDataString(Target.Split('?')[0]);

    public string Text => Encoding.UTF8.GetString(Body);

    public bool IsAdvertisement => Target.EndsWith("/info/refs?service=git-upload-pack", StringComparison.Ordinal);

    public bool IsUploadPack => Method == "POST" && Target.EndsWith("/git-upload-pack", StringComparison.Ordinal);

    /// <summary>Whether it asks for objects, in any version of the protocol.</summary>
    public bool IsFetch => IsUploadPack && Body.AsSpan().IndexOf("want "u8) >= 0;

    public string? Header(string name) => Headers.GetValueOrDefault(name);

    /// <summary>Null when the client has closed the connection.</summary>
    internal static ServedRequest? Read(Stream input, Stream output)
    {
        if (ReadLine(input).Split(' ') is not [var method, var target, _])
        {
            return null;
        }

        var headers = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        while (ReadLine(input).Split(':', 2, StringSplitOptions.TrimEntries) is [var name, var value])
        {
            headers[name] = headers.TryGetValue(name, out var earlier) ? $"{earlier}, {value}" : value;
        }

        if (headers.ContainsKey("Expect"))
        {
            output.Write("HTTP/1.1 100 Continue\r\n\r\n"u8);
        }

        var length = int.Parse(headers.GetValueOrDefault("Content-Length", "0"), CultureInfo.InvariantCulture);
        var body = headers.ContainsKey("Transfer-Encoding") ? ReadChunks(input) : ReadBytes(input, length);
        var zipped = headers.GetValueOrDefault("Content-Encoding") == "gzip";
        return new ServedRequest(method, target, headers, zipped ? Decompress(body) : body);
    }

    private static string ReadLine(Stream input)
    {
        var line = new List<byte>();
        for (var next = input.ReadByte(); next is not ('\n' or -1); next = input.ReadByte())
        {
            line.Add((byte)next);
        }

        return Encoding.UTF8.GetString([.. line]).TrimEnd('\r');
    }

    private static byte[] ReadBytes(Stream input, int count)
    {
        var bytes = new byte[count];
        input.ReadExactly(bytes);
        return bytes;
    }

    private static byte[] ReadChunks(Stream input)
    {
        using var body = new MemoryStream();
        while (int.TryParse(ReadLine(input), NumberStyles.HexNumber, null, out var size) && size > 0)
        {
            body.Write(ReadBytes(input, size));
            ReadLine(input);
        }

        ReadLine(input);
        return body.ToArray();
    }

    private static byte[] Decompress(byte[] zipped)
    {
        using var input = new GZipStream(new MemoryStream(zipped), CompressionMode.Decompress);
        using var body = new MemoryStream();
        input.CopyTo(body);
        return body.ToArray();
    }
}
