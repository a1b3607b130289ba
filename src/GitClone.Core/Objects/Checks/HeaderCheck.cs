using System.Buffers;

namespace GitClone.Core.Objects.Checks;

/// <summary>Checks commits and tags. One whose links cannot be read is corrupt, and no setting lets it pass.</summary>
internal static class HeaderCheck
{
    private static readonly SearchValues<byte> NotInRefs = SearchValues.Create("~^:?*[\\\x7F"u8);

    public static Faults OfCommit(ReadOnlySpan<byte> commit, ObjectFormat format)
    {
        var links = 1 + new CommitHeader(commit, format).ParentCount;
        var faults = OfFraming(commit);
        if (faults.Bits != 0)
        {
            return faults;
        }

        var rest = SkipLines(commit, links);
        var authors = 0;
        for (; TryTake(ref rest, "author "u8, out var author); authors++)
        {
            faults.Add(IdentityCheck.Find(author));
        }

        faults.Add(Fault.MissingAuthor, authors == 0);
        faults.Add(Fault.MultipleAuthors, authors > 1);
        var hasCommitter = TryTake(ref rest, "committer "u8, out var committer);
        faults.Add(hasCommitter ? IdentityCheck.Find(committer) : Fault.MissingCommitter);
        faults.Add(Fault.NulInCommit, hasCommitter && commit.Contains((byte)0));
        return faults;
    }

    public static Faults OfTag(ReadOnlySpan<byte> tag, ObjectFormat format)
    {
        _ = TagHeader.Parse(tag, format);
        var rest = SkipLines(tag, 2);
        if (!TryTake(ref rest, "tag "u8, out var name))
        {
            throw CloneException.Corrupt("A tag has no 'tag' line.");
        }

        var faults = OfFraming(tag);
        if (faults.Bits != 0)
        {
            return faults;
        }

        faults.Add(Fault.BadTagName, !CanNameRef(name));
        faults.Add(
            TryTake(ref rest, "tagger "u8, out var tagger) ? IdentityCheck.Find(tagger) : Fault.MissingTaggerEntry);
        if (TryTake(ref rest, "gpgsig "u8, out _) || TryTake(ref rest, "gpgsig-sha256 "u8, out _))
        {
            while (rest is [(byte)' ', ..])
            {
                rest = SkipLines(rest, 1);
            }
        }

        faults.Add(Fault.ExtraHeaderEntry, rest is [not (byte)'\n', ..]);
        return faults;
    }

    /// <summary>The header ends at an empty line, or with the object's last line feed.</summary>
    private static Faults OfFraming(ReadOnlySpan<byte> text)
    {
        var end = text.IndexOf("\n\n"u8);
        var hasNul = (end < 0 ? text : text[..end]).Contains((byte)0);
        var faults = default(Faults);
        faults.Add(hasNul ? Fault.NulInHeader : Fault.UnterminatedHeader, hasNul || (end < 0 && text[^1] != '\n'));
        return faults;
    }

    private static bool CanNameRef(ReadOnlySpan<byte> name)
    {
        ReadOnlySpan<byte> path = [(byte)'/', .. name, (byte)'/'];
        return path.IndexOfAnyInRange((byte)0, (byte)' ') < 0 && !path.ContainsAny(NotInRefs) &&
            path.IndexOf("//"u8) < 0 && path.IndexOf("/."u8) < 0 && path.IndexOf(".."u8) < 0 &&
            path.IndexOf("@{"u8) < 0 && path.IndexOf(".lock/"u8) < 0 && !path.EndsWith("./"u8);
    }

    private static ReadOnlySpan<byte> SkipLines(ReadOnlySpan<byte> text, int count)
    {
        for (; count > 0; count--)
        {
            text = text[(text.IndexOf((byte)'\n') + 1)..];
        }

        return text;
    }

    private static bool TryTake(
        scoped ref ReadOnlySpan<byte> rest, scoped ReadOnlySpan<byte> label, out ReadOnlySpan<byte> value)
    {
        var end = rest.StartsWith(label) ? rest.IndexOf((byte)'\n') : -1;
        value = end < 0 ? default : rest[label.Length..end];
        rest = rest[(end + 1)..];
        return end >= 0;
    }
}
