using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Platform.Files;

public sealed class MoveAndDeleteTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_read_only_file_is_replaced_and_deleted()
    {
        var (replaced, deleted) = (_scratch.Write("replaced", "old"), _scratch.Write("deleted", ""));
        NativeFiles.MakeReadOnly(replaced);
        NativeFiles.MakeReadOnly(deleted);
        Assert.True(new FileInfo(replaced).IsReadOnly);

        NativeFiles.EnsureReplaceable(replaced);
        NativeFiles.Move(_scratch.Write("new", "new"), replaced, overwrite: true);
        NativeFiles.DeleteFile(deleted);

        Assert.Equal("new", File.ReadAllText(Assert.Single(Directory.GetFiles(_scratch.Root))));
    }

    [Fact]
    public void A_move_replaces_a_file_only_on_request_and_a_folder_never()
    {
        var (source, file) = (_scratch.Write("source", "new"), _scratch.Write("folder/file", "old"));

        var taken = Assert.Throws<PathRefusedException>(() => NativeFiles.Move(source, file));
        var folder = Assert.Throws<PathRefusedException>(
            () => NativeFiles.Move(source, _scratch.PathOf("folder"), overwrite: true));

        Assert.Equal((false, false), (taken.IsInUse, folder.IsInUse));
        Assert.Contains(_scratch.PathOf("folder"), folder.Message);
        Assert.Equal(("new", "old"), (File.ReadAllText(source), File.ReadAllText(file)));
    }

    [Fact]
    public void A_folder_moves_with_its_content()
    {
        _scratch.Write("from/inner/file", "x");

        NativeFiles.Move(_scratch.PathOf("from"), _scratch.PathOf("to"));

        Assert.Equal("x", File.ReadAllText(_scratch.PathOf("to/inner/file")));
    }

    [Fact]
    public void What_is_absent_needs_no_deleting_and_cannot_be_moved()
    {
        var absent = _scratch.PathOf("no/such");

        NativeFiles.DeleteFile(absent);
        NativeFiles.EnsureReplaceable(absent);

        Assert.False(NativeFiles.TryDeleteEmptyFolder(absent));
        Assert.Equal(absent, Assert.Throws<FileNotFoundException>(() => NativeFiles.Move(absent, absent + 2)).FileName);
    }

    [Fact]
    public void Only_an_empty_folder_is_deleted_as_one()
    {
        var (file, folder) = (_scratch.Write("folder/file", ""), _scratch.PathOf("folder"));

        Assert.False(NativeFiles.TryDeleteEmptyFolder(folder));
        Assert.False(NativeFiles.TryDeleteEmptyFolder(file));
        Assert.Throws<PathRefusedException>(() => NativeFiles.DeleteFile(folder));
        NativeFiles.DeleteFile(file);

        Assert.True(NativeFiles.TryDeleteEmptyFolder(folder));
    }

    [LinuxFact]
    public void A_file_moves_to_another_volume()
    {
        var source = _scratch.Write("source", "content");
        NativeFiles.MakeReadOnly(source);
        var other = Directory.CreateDirectory($"/dev/shm/{Path.GetFileName(_scratch.Root)}");
        try
        {
            NativeFiles.Move(source, Path.Join(other.FullName, "moved"));

            var moved = Assert.Single(other.GetFiles());
            Assert.Equal(("moved", "content", true), (moved.Name, File.ReadAllText(moved.FullName), moved.IsReadOnly));
            Assert.False(File.Exists(source));
        }
        finally
        {
            other.Delete(recursive: true);
        }
    }

    [Fact]
    public void A_change_is_repeated_while_its_file_is_in_use_and_for_no_other_failure()
    {
        var attempts = 0;

        Assert.True(BusyFiles.Retry(() => ++attempts > 3 ? true : throw PathRefusedException.InUse("file")));
        Assert.Throws<IOException>(() => BusyFiles.Retry<bool>(() => throw new IOException($"Attempt {++attempts}")));

        Assert.Equal(5, attempts);
    }

    [WindowsTheory]
    [InlineData("move")]
    [InlineData("replace")]
    [InlineData("delete")]
    [InlineData("delete the folder")]
    public void A_file_that_is_held_for_a_moment_is_waited_for(string change)
    {
        var path = _scratch.Write("folder/held", "old");
        var held = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.Read);
        var scanner = new Thread(() =>
        {
            Thread.Sleep(300);
            held.Dispose();
        });
        scanner.Start();

        Change(change, path);

        scanner.Join();
        Assert.Equal(change == "replace" ? "new" : null, File.Exists(path) ? File.ReadAllText(path) : null);
    }

    [WindowsTheory]
    [InlineData("move")]
    [InlineData("replace")]
    [InlineData("delete the folder")]
    [InlineData("ask")]
    public void A_file_that_stays_open_is_named_and_left_as_it_was(string change)
    {
        var path = Path.GetFullPath(_scratch.Write("folder/held", "old"));
        NativeFiles.MakeReadOnly(path);
        using var held = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.Read);

        var refusal = Assert.Throws<PathRefusedException>(() => Change(change, path));

        Assert.True(refusal.IsInUse);
        Assert.StartsWith($"'{path}' ", refusal.Message);
        Assert.Equal(("old", true), (File.ReadAllText(path), new FileInfo(path).IsReadOnly));
    }

    [WindowsFact]
    public void A_name_with_a_colon_never_reaches_the_file_before_the_colon()
    {
        var file = _scratch.Write("a", "mine");
        using var folder = Folder.Open(_scratch.Root);
        using var writer = folder.CreateWriter();

        Assert.Equal(FileKind.Absent, folder.Status("a::$DATA"u8).Kind);
        Assert.True(folder.TryDeleteFile("a::$DATA"u8));
        Assert.Throws<PathRefusedException>(() => writer.TryCreate("a:stream"u8, executable: false));
        Assert.Equal("mine", File.ReadAllText(file));
    }

    private void Change(string change, string path)
    {
        Action action = change switch
        {
            "move" => () => NativeFiles.Move(path, _scratch.Write("elsewhere", ""), overwrite: true),
            "replace" => () => NativeFiles.Move(_scratch.Write("new", "new"), path, overwrite: true),
            "delete" => () => NativeFiles.DeleteFile(path),
            "ask" => () => NativeFiles.EnsureReplaceable(path),
            _ => () => NativeFiles.DeleteTree(Path.GetDirectoryName(path)!),
        };
        action();
    }
}
