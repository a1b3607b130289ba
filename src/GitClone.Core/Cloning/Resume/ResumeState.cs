using System.Buffers.Binary;
using System.Globalization;
using System.IO.Hashing;
using System.Text;

namespace GitClone.Core.Cloning.Resume;

/// <summary>
/// The file that remembers a clone's options: a line with the format's version, a name=value line for each value, and
/// a line with the CRC-32 of all before it. Values have '%' and line feeds percent-encoded.
/// </summary>
internal static class ResumeState
{
    public const int Version = 1;

    private const string Signature = "gitclone-resume ";
    private const int ChecksumLineLength = 15;

    public static byte[] Format(CloneOptions options)
    {
        var text = new StringBuilder(Signature).Append(Version).Append('\n');
        foreach (var (name, value) in StoredOptions.ToFields(options))
        {
            text.Append(name).Append('=').Append(value.Replace("%", "%25").Replace("\n", "%0A")).Append('\n');
        }

        var body = ByteString.FromText(text.ToString());
        return [.. body.Span, .. ChecksumLine(body.Span)];
    }

    /// <summary>Throws NotResumable.</summary>
    public static CloneOptions Parse(ReadOnlySpan<byte> content)
    {
        var body = content[..Math.Max(0, content.Length - ChecksumLineLength)];
        var lines = ByteString.FromBytes(body).ToText().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        if (lines is [var first, ..] && first.StartsWith(Signature, StringComparison.Ordinal) &&
            int.TryParse(first.AsSpan(Signature.Length), CultureInfo.InvariantCulture, out var version) &&
            version > Version)
        {
            throw new CloneException(
                ErrorId.NotResumable,
                $"The clone's state has the newer format version {version}. Update GitClone to resume it.");
        }

        if (!content[body.Length..].SequenceEqual(ChecksumLine(body)) || lines is not [Signature + "1", ..])
        {
            throw Damaged("its checksum does not match");
        }

        try
        {
            return StoredOptions.FromFields(lines.Skip(1).Select(line => line.Split('=', 2))
                .ToLookup(pair => pair[0], pair => pair[^1].Replace("%0A", "\n").Replace("%25", "%")));
        }
        catch (Exception error)
            when (error is FormatException or OverflowException or ArgumentException or CloneException)
        {
            throw Damaged("it holds a malformed value");
        }
    }

    public static CloneException Damaged(string reason) => new(
        ErrorId.NotResumable, $"The clone's state file is damaged: {reason}. Delete the folder and clone again.");

    private static byte[] ChecksumLine(ReadOnlySpan<byte> body)
    {
        Span<byte> crc = stackalloc byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(crc, Crc32.HashToUInt32(body));
        return Encoding.ASCII.GetBytes($"crc32 {Convert.ToHexString(crc)}\n");
    }
}
