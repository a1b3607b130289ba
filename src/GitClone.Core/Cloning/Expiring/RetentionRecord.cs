using System.Globalization;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>When a run last had a ref checked out or saved it, and the id that the ref had then.</summary>
internal sealed record RefUse(ObjectId Id, long Time);

/// <summary>
/// What one run with a retention period tells the next. If the file is lost or damaged, some branches stay that could
/// have gone, and the history is walked once more. Times are seconds since 1970.
/// </summary>
/// <param name="Uses">The branches that resets made, and kept refs that were saved again under their old names.</param>
/// <param name="WalkTime">When the clone was last searched for objects that nothing reaches.</param>
/// <param name="WalkBytes">The size of its objects and LFS content after that.</param>
internal sealed record RetentionRecord(IReadOnlyDictionary<ByteString, RefUse> Uses, long WalkTime, long WalkBytes)
{
    private const string FileName = "gitclone-retention";

    private static readonly StateFile Format = new(FileName, 1);

    public static RetentionRecord Read(string gitDirectory)
    {
        try
        {
            return Format.Parse(PlainFile.Read(Path.Join(gitDirectory, FileName)), Parse);
        }
        catch (CloneException)
        {
            return new RetentionRecord(new Dictionary<ByteString, RefUse>(), 0, 0);
        }
    }

    public void Write(string gitDirectory)
    {
        var uses = Uses.Select(use => Field("Use", $"{use.Value.Id} {use.Value.Time} {use.Key.ToText()}"));
        var content = Format.Format([Field("WalkTime", $"{WalkTime}"), Field("WalkBytes", $"{WalkBytes}"), .. uses]);
        var path = Path.Join(gitDirectory, FileName);
        if (!PlainFile.Read(path).AsSpan().SequenceEqual(content))
        {
            AtomicFile.Write(path, content);
        }
    }

    private static KeyValuePair<string, string> Field(string name, FormattableString value) =>
        new(name, FormattableString.Invariant(value));

    private static long Number(string? text) => long.Parse(text ?? "", CultureInfo.InvariantCulture);

    private static RetentionRecord Parse(ILookup<string, string> fields)
    {
        Dictionary<ByteString, RefUse> uses = [];
        foreach (var line in fields["Use"])
        {
            if (line.Split(' ', 3) is [var id, var time, var name])
            {
                uses[ByteString.FromText(name)] = new RefUse(ObjectId.Parse(id), Number(time));
            }
        }

        return new RetentionRecord(
            uses, Number(fields["WalkTime"].LastOrDefault()), Number(fields["WalkBytes"].LastOrDefault()));
    }
}
