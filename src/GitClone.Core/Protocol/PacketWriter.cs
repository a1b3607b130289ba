using System.Buffers;
using System.Buffers.Text;
using System.Text;
using GitClone.Core.Objects;

namespace GitClone.Core.Protocol;

/// <summary>Builds a message of pkt-lines in memory.</summary>
internal sealed class PacketWriter
{
    public const int MaxPayloadLength = 65516;

    private readonly ArrayBufferWriter<byte> _message = new();

    public ReadOnlyMemory<byte> Message => _message.WrittenMemory;

    public PacketWriter Line(string text) => Data(ByteString.FromText(text + "\n").Span);

    /// <summary>A request can have a hundred thousand of these, so no string is made.</summary>
    public PacketWriter Line(string verb, ObjectId id)
    {
        Span<byte> line = stackalloc byte[verb.Length + (2 * id.Bytes.Length) + 1];
        var at = Encoding.ASCII.GetBytes(verb, line);
        foreach (var value in id.Bytes)
        {
            line[at++] = "0123456789abcdef"u8[value >> 4];
            line[at++] = "0123456789abcdef"u8[value & 15];
        }

        line[at] = (byte)'\n';
        return Data(line);
    }

    public PacketWriter Data(ReadOnlySpan<byte> payload)
    {
        if (payload.Length > MaxPayloadLength)
        {
            throw CloneException.InvalidArgument(
                "A value is longer than the 64 KB that git's protocol allows. Shorten it.");
        }

        Utf8Formatter.TryFormat(payload.Length + 4, _message.GetSpan(4), out _, new StandardFormat('x', 4));
        _message.Advance(4);
        return Raw(payload);
    }

    public PacketWriter Delimiter() => Raw("0001"u8);

    public PacketWriter Flush() => Raw("0000"u8);

    private PacketWriter Raw(ReadOnlySpan<byte> bytes)
    {
        _message.Write(bytes);
        return this;
    }
}
