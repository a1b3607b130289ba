using System.Text;

namespace GitClone.TestKit;

/// <summary>pkt-lines as Latin-1 text, which keeps every byte, for tests that read or forge a conversation.</summary>
public static class Packets
{
    /// <summary>The payloads of a message, with null for a flush. Delimiters are dropped.</summary>
    public static List<string?> Split(byte[] message)
    {
        var payloads = new List<string?>();
        for (var at = 0; at + 4 <= message.Length;)
        {
            var length = Convert.ToInt32(Encoding.Latin1.GetString(message, at, 4), 16);
            if (length is 0 or >= 4)
            {
                payloads.Add(length == 0 ? null : Encoding.Latin1.GetString(message, at + 4, length - 4));
            }

            at += Math.Max(length, 4);
        }

        return payloads;
    }

    public static byte[] Join(params IEnumerable<string?> payloads) => Encoding.Latin1.GetBytes(
        string.Concat(payloads.Select(payload => payload is null ? "0000" : $"{payload.Length + 4:x4}{payload}")));

    /// <summary>A <see cref="ServerDials.Rewrite"/> that damages one byte of every body that is long enough.</summary>
    public static Func<ServedRequest, byte[], byte[]> FlipByte(int offset) =>
        (_, body) => [.. body.Select((value, at) => at == offset ? (byte)~value : value)];
}
