using System.Text;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Objects.Checks;

/// <summary>Checks the names, modes and order of a tree's entries.</summary>
internal static class TreeCheck
{
    public static Faults Of(
        ReadOnlySpan<byte> tree, ObjectFormat format, long longestName, SpecialFileCheck specialFiles)
    {
        var faults = default(Faults);
        var previous = new TreeReader(default, format);
        var entry = new TreeReader(tree, format);
        var mayHideTwins = false;
        for (var start = 0; entry.MoveNext(); start = tree.Length - entry.Remaining)
        {
            var name = entry.Name;
            var mode = (EntryMode)(ushort)entry.RawMode;
            faults.Add(Fault.ZeroPaddedFilemode, tree[start] == '0');
            faults.Add(Fault.BadFilemode, mode != entry.Mode);
            faults.Add(Fault.NullSha1, !entry.RawId.ContainsAnyExcept((byte)0));
            faults.Add(Fault.LargePathname, name.Length > longestName);
            faults.Add(Fault.FullPathname, name.Contains((byte)'/'));
            faults.Add(Fault.HasDot, name.SequenceEqual("."u8));
            faults.Add(Fault.HasDotdot, name.SequenceEqual(".."u8));
            faults.Add(Fault.HasDotgit, GitAlias.IsDotGit(name));
            faults.Add(NoteSpecialFile(entry, specialFiles));
            if (start > 0)
            {
                faults.Add(FindDisorder(previous, entry));
                mayHideTwins |= entry.Mode == EntryMode.Tree && previous.Name.StartsWith(name);
            }

            previous = entry;
        }

        faults.Add(Fault.DuplicateEntries, mayHideTwins && HasTwins(new TreeReader(tree, format)));
        return faults;
    }

    private static Fault? NoteSpecialFile(in TreeReader entry, SpecialFileCheck specialFiles)
    {
        var isLink = entry.Mode == EntryMode.Link;
        var name = entry.Name.TrimEnd(". "u8);
        var isModules = GitAlias.IsDotGitModules(entry.Name);
        var isAttributes = Ascii.EqualsIgnoreCase(name, ".gitattributes"u8);
        if (!isLink && (isModules || isAttributes))
        {
            specialFiles.Note(entry.Id, isModules);
        }

        return isLink switch
        {
            true when isModules => Fault.GitmodulesSymlink,
            true when isAttributes => Fault.GitattributesSymlink,
            true when Ascii.EqualsIgnoreCase(name, ".gitignore"u8) => Fault.GitignoreSymlink,
            true when Ascii.EqualsIgnoreCase(name, ".mailmap"u8) => Fault.MailmapSymlink,
            _ => null,
        };
    }

    /// <summary>A folder sorts as if its name ended in a slash.</summary>
    private static Fault? FindDisorder(in TreeReader first, in TreeReader second)
    {
        var common = first.Name.CommonPrefixLength(second.Name);
        if (common == first.Name.Length && common == second.Name.Length)
        {
            return Fault.DuplicateEntries;
        }

        return SortByte(first, common) < SortByte(second, common) ? null : Fault.TreeNotSorted;
    }

    private static int SortByte(in TreeReader entry, int at) =>
        at < entry.Name.Length ? entry.Name[at] : entry.Mode == EntryMode.Tree ? '/' : 0;

    /// <summary>The file 'a' and the folder 'a' need not be neighbours: 'a.txt' sorts between them.</summary>
    private static bool HasTwins(TreeReader entry)
    {
        var names = new HashSet<ByteString>();
        while (entry.MoveNext())
        {
            if (!names.Add(entry.Name))
            {
                return true;
            }
        }

        return false;
    }
}
