using System.Runtime.Versioning;
using GitClone.Core.Checkout;
using GitClone.Core.Platform.Files;
using static GitClone.Core.Tests.Checkout.CheckoutRig;

namespace GitClone.Core.Tests.Checkout;

/// <summary>An update that fails half way is undone, and what a checkout could not write is written later.</summary>
public sealed class UpdateFailureTests : IDisposable
{
    private readonly CheckoutRig _rig = new();

    public UpdateFailureTests() => _rig.Commit(
        Change.Text(".gitattributes", "*.raw filter=broken\n"),
        Change.Text("edited", "old\n"),
        Change.Text("gone/deep/f", "old\n"),
        Change.Text("to-folder", "old\n"),
        Change.Text("d/a.raw", "old\n"));

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("z", ErrorId.UpdateBlocked)]
    [InlineData("y", ErrorId.CheckoutFailed)]
    public void A_file_that_appears_in_the_way_at_the_last_moment_undoes_everything(string path, object expected)
    {
        var before = Start();

        AssertFails((ErrorId)expected, () => _rig.Update(meanwhile: () => _rig.Write(path, "mine")));

        Assert.Equal([.. before, $"{path} 644 mine"], WorkTreeSnapshot.Take(_rig.Ours));
        Assert.Equal($"?? {path}", _rig.Status());
    }

    [PosixFact]
    public void An_index_that_cannot_be_replaced_undoes_everything()
    {
        var before = Start();

        AssertFails(ErrorId.CheckoutFailed, () => _rig.Update(meanwhile: () =>
        {
            File.Delete(_rig.PathOf(".git/index"));
            _rig.Write(".git/index/in the way", "");
        }));

        Assert.Equal(before, WorkTreeSnapshot.Take(_rig.Ours));
        Assert.Empty(Directory.GetFileSystemEntries(_rig.GitDirectory, "*.lock"));
    }

    [LinuxFact]
    [SupportedOSPlatform("linux")]
    public void A_folder_that_is_not_writable_blocks_before_the_first_change()
    {
        var before = Start();
        File.SetUnixFileMode(_rig.PathOf("gone/deep"), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        using var objects = _rig.OpenOwnObjects();

        var error = Assert.IsType<CloneException>(Unprivileged.Run(() => _rig.Plan(objects).Dispose()));

        File.SetUnixFileMode(_rig.PathOf("gone/deep"), (UnixFileMode)0b111_101_101);
        Assert.Equal(ErrorId.UpdateBlocked, error.Id);
        Assert.Contains("gone/deep/f' cannot be changed, because its folder is not writable", error.Message);
        Assert.Equal(before, WorkTreeSnapshot.Take(_rig.Ours));
    }

    [Fact]
    public void An_edit_in_the_last_instant_survives_even_if_it_cannot_be_put_back()
    {
        Start();
        var moves = 0;
        void Meddle(string path)
        {
            // The first write is just before the file is moved aside, and the second just before it is moved back.
            if (++moves <= 2)
            {
                _rig.Write("edited", $"edit {moves}");
            }
        }

        AssertFails(ErrorId.UpdateBlocked, () => _rig.Update(meanwhile: () => DiskChanges.Listener.Value = Meddle));

        var saved = Assert.Single(Directory.GetFiles(_rig.Ours, "gitclone-saved-*"));
        Assert.Equal(("edit 1", "edit 2"), (File.ReadAllText(saved), _rig.Read("edited")));
        Assert.Contains(Path.GetFileName(saved), Assert.Single(_rig.Warnings));
    }

    [WindowsFact]
    public void A_reset_sees_a_file_copied_over_another_and_passes_an_unchanged_one_that_is_open()
    {
        _rig.Settings.Add("core.autocrlf=true");
        _rig.Commit(Change.Text("dev", "dev"), Change.Text("prd", "prd"), Change.Text("database", "\0"));
        _rig.Checkout();
        File.WriteAllText(_rig.PathOf("dev"), "prd");
        File.SetLastWriteTimeUtc(_rig.PathOf("dev"), File.GetLastWriteTimeUtc(_rig.PathOf("prd")));
        using var held = File.Open(_rig.PathOf("database"), FileMode.Open, FileAccess.Read, FileShare.None);

        _rig.Reset();

        Assert.Equal(("dev", "prd"), (_rig.Read("dev"), _rig.Ask("show", $"{_rig.Stash}:dev")));
    }

    [WindowsTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_file_that_another_program_holds_open_blocks_before_the_first_change(bool isReset)
    {
        Start();
        using var held = File.Open(_rig.PathOf("to-folder"), FileMode.Open, FileAccess.Read, FileShare.Read);
        using var objects = _rig.OpenOwnObjects();

        AssertFails(ErrorId.UpdateBlocked, () => _rig.Plan(objects, move => move with { IsReset = isReset }));
    }

    [Theory]
    [InlineData(false, "same")]
    [InlineData(true, "same")]
    [InlineData(false, "changed")]
    [InlineData(true, "changed")]
    public void A_rename_that_changes_only_case_can_be_resumed(bool isReset, string content)
    {
        _rig.Commit(Change.Text("Folder/NAME", "same"));
        _rig.Checkout();
        var oldIndex = File.ReadAllBytes(_rig.PathOf(".git/index"));
        _rig.Commit(Change.Delete("Folder"), Change.Text("folder/name", content));

        _rig.Update(move => move with { IsReset = isReset });
        _rig.Ask("update-ref", "HEAD", "HEAD~");
        File.WriteAllBytes(_rig.PathOf(".git/index"), oldIndex);
        _rig.Update(move => move with { IsReset = isReset, IsResumed = true });

        // Once more, as after a kill between the index and HEAD.
        _rig.Ask("update-ref", "HEAD", "HEAD~");
        _rig.Update(move => move with { IsReset = isReset, IsResumed = true });

        Assert.Null(_rig.Stash);
        Assert.Contains($"folder/name 644 {content}", WorkTreeSnapshot.Take(_rig.Ours));
        Assert.Empty(_rig.Status());
    }

    [Theory]
    [InlineData("update-index --refresh", true)]
    [InlineData("rm --cached edited", false)]
    public void Only_a_change_of_what_is_staged_since_the_plan_blocks(string command, bool succeeds)
    {
        Start();
        File.SetLastWriteTimeUtc(_rig.PathOf("d/a.raw"), DateTime.UnixEpoch.AddDays(1));
        using var objects = _rig.OpenOwnObjects();
        using var update = _rig.Plan(objects);
        _rig.Ask(command.Split(' '));

        var failure = Record.Exception(update.Apply) as CloneException;

        Assert.Equal(succeeds ? (null, "new\n") : (ErrorId.UpdateBlocked, "old\n"), (failure?.Id, _rig.Read("edited")));
    }

    [Fact]
    public void A_path_that_was_never_written_blocks_nothing_and_comes_once_it_can()
    {
        static WorkTreeMove Retry(WorkTreeMove move) => move with { RetriesMissing = true };
        _rig.Settings.Add("filter.broken.required=true");
        Assert.Equal(["d/a.raw"], FailedPaths(_rig.Checkout()));

        Assert.Equal(["d/a.raw"], FailedPaths(_rig.Update(Retry)));
        _rig.Commit(Change.Text("d/a.raw", "new\n"), Change.Text("edited", "new\n"));
        Assert.Equal(["d/a.raw"], FailedPaths(_rig.Update(Retry)));
        Assert.Equal("new\n", _rig.Read("edited"));

        _rig.Settings.Clear();
        _rig.Ask("config", "--remove-section", "filter.broken");
        File.Delete(_rig.PathOf("to-folder"));
        Assert.Empty(_rig.Update(Retry).Failures);
        Assert.Equal(("new\n", "D to-folder"), (_rig.Read("d/a.raw"), _rig.Status()));
    }

    [Fact]
    public void A_run_with_nothing_to_do_removes_what_a_killed_one_staged()
    {
        _rig.Checkout();
        _rig.Write(".git/gitclone-staging/stale", "");
        _rig.Write($".gitclone-staging-{new string('a', 40)}/stale", "");
        _rig.Write(".gitclone-staging-mine/notes", "");

        _rig.Update();

        Assert.Equal("?? .gitclone-staging-mine/", _rig.Status());
        Assert.Empty(Directory.GetFileSystemEntries(_rig.GitDirectory, "gitclone*"));
    }

    private List<string> Start()
    {
        _rig.Checkout();
        _rig.Commit(
            Change.Delete("gone"),
            Change.Delete("to-folder"),
            Change.Text("edited", "new\n"),
            Change.Text("to-folder/f", "new\n"),
            Change.Text("y/f", "new\n"),
            Change.Text("z", "new\n"));
        return WorkTreeSnapshot.Take(_rig.Ours);
    }
}
