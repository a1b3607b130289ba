using System.Text;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Platform.Files;

public sealed class FolderCursorTests
{
    private const int Depth = Limits.TreeDepth;

    private readonly Tally _tally = new();

    [Fact]
    public void Going_down_and_up_opens_each_folder_at_most_twice_and_few_at_a_time()
    {
        using (var cursor = new FolderCursor(new NamedFolder("", _tally)))
        {
            var depths = Enumerable.Range(0, Depth).ToList();
            foreach (var depth in depths.Concat(Enumerable.Reverse(depths)))
            {
                AssertFindsParent(cursor, Chain(depth));
            }
        }

        Assert.InRange(_tally.Opened, Depth - 1, 2 * Depth);
        Assert.InRange(_tally.MostOpen, 1, 100);
        Assert.Equal(0, _tally.Open);
    }

    [Fact]
    public void Any_order_of_paths_leads_to_their_folders()
    {
        var random = new Random(1);
        string[] names = ["d/", "dd/", "e/"];
        using var cursor = new FolderCursor(new NamedFolder("", _tally));
        for (var round = 0; round < 2000; round++)
        {
            var tail = string.Concat(random.GetItems(names, random.Next(4)));
            AssertFindsParent(cursor, Chain(random.Next(100)) + tail);
        }
    }

    [Fact]
    public void Below_an_absent_folder_there_is_no_parent_but_a_nearest_folder()
    {
        using var cursor = new FolderCursor(new NamedFolder("", _tally));

        Assert.Null(cursor.ParentOf("d/absent/d/file"u8, out _));
        var nearest = (NamedFolder)cursor.NearestAbove("d/absent/d/file"u8, out var name);

        Assert.Equal(("d/", "absent"), (nearest.Location, Encoding.UTF8.GetString(name)));
    }

    private static string Chain(int depth) => string.Concat(Enumerable.Repeat("d/", depth));

    private static void AssertFindsParent(FolderCursor cursor, string folder)
    {
        var parent = (NamedFolder)cursor.ParentOf(Encoding.UTF8.GetBytes(folder + "file"), out var name)!;
        Assert.Equal((folder, "file", false), (parent.Location, Encoding.UTF8.GetString(name), parent.IsClosed));
    }

    private sealed class Tally
    {
        public int Opened { get; set; }

        public int Open { get; set; }

        public int MostOpen { get; set; }
    }

    /// <summary>Has a subfolder of every name but "absent", and can do nothing else.</summary>
    private sealed class NamedFolder(string location, Tally tally) : Folder
    {
        public string Location => location;

        public bool IsClosed { get; private set; }

        public override Folder? TryOpen(ReadOnlySpan<byte> path)
        {
            Assert.False(IsClosed);
            if (path.SequenceEqual("absent"u8))
            {
                return null;
            }

            tally.Opened++;
            tally.Open++;
            tally.MostOpen = Math.Max(tally.MostOpen, tally.Open);
            return new NamedFolder($"{location}{Encoding.UTF8.GetString(path)}/", tally);
        }

        public override void Dispose()
        {
            IsClosed = true;
            tally.Open--;
        }

        public override List<byte[]> List() => throw new NotSupportedException();

        public override FileStatus Status(ReadOnlySpan<byte> path) => throw new NotSupportedException();

        public override Stream OpenRead(ReadOnlySpan<byte> path) => throw new NotSupportedException();

        public override byte[] ReadLink(ReadOnlySpan<byte> path) => throw new NotSupportedException();

        public override FileWriter CreateWriter() => throw new NotSupportedException();

        public override bool TryCreateFolder(ReadOnlySpan<byte> path) => throw new NotSupportedException();

        public override bool TryCreateLink(
            ReadOnlySpan<byte> path, ReadOnlySpan<byte> target, bool toFolder, long? modifiedSeconds) =>
            throw new NotSupportedException();

        public override bool TrySetPermissions(ReadOnlySpan<byte> path, UnixFileMode permissions) =>
            throw new NotSupportedException();

        protected override string FullPath(ReadOnlySpan<byte> path) => throw new NotSupportedException();

        protected override bool MoveOnce(
            ReadOnlySpan<byte> path, Folder destination, ReadOnlySpan<byte> name, bool replace) =>
            throw new NotSupportedException();

        protected override bool DeleteFileOnce(ReadOnlySpan<byte> path) => throw new NotSupportedException();

        protected override bool DeleteFolderOnce(ReadOnlySpan<byte> path) => throw new NotSupportedException();

        protected override void EnsureReplaceableOnce(ReadOnlySpan<byte> path) => throw new NotSupportedException();
    }
}
