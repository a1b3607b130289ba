using System.Globalization;
using System.Text;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.State;

/// <summary>Saves the patches of an unfinished 'git am'. If they were piped to it, there is no other copy.</summary>
internal static class MailedPatches
{
    /// <summary>Writes a commit with a file for each patch. Null where there are none.</summary>
    public static RefToKeep? Store(Repository repository, IObjectSource objects, ReflogPolicy reflog)
    {
        // A rebase uses the same folder, but its patches come from commits.
        var folder = Path.Join(repository.GitDirectory, "rebase-apply");
        if (!File.Exists(Path.Join(folder, "applying")))
        {
            return null;
        }

        var writer = new LooseObjectWriter(repository.ObjectsDirectory, objects);
        List<IndexEntry> patches =
        [
            .. from path in Directory.GetFiles(folder)
               let name = Path.GetFileName(path)
               where name.All(char.IsAsciiDigit)
               let blob = writer.Write(ObjectKind.Blob, PlainFile.Read(path))
               select new IndexEntry(ByteString.FromText(name), EntryMode.File, blob),
        ];
        if (patches.Count == 0)
        {
            return null;
        }

        var tree = new CacheTree();
        patches.Sort(IndexEntry.Compare);
        tree.Update(patches, content => writer.Write(ObjectKind.Tree, content));

        var who = reflog.Stamp("The patches of an unfinished 'git am'");
        var identity = string.Create(
            CultureInfo.InvariantCulture, $"{who.Name} <{who.Email}> {who.Time} {who.Zone:+0000;-0000}");
        var text = $"tree {tree.Id}\nauthor {identity}\ncommitter {identity}\n\n{who.Message}\n";
        var commit = writer.Write(ObjectKind.Commit, Encoding.UTF8.GetBytes(text));
        return new RefToKeep(new RefEntry("patches"u8, commit), IsLocalWork: true);
    }
}
