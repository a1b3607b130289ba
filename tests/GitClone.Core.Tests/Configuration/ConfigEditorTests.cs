using GitClone.Core.Configuration;

namespace GitClone.Core.Tests.Configuration;

public sealed class ConfigEditorTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData(1, "")]
    [InlineData(2, "# top\n[core]\n\tbare = true ; why\n[other]\n\tkept = 1")]
    [InlineData(3, "[remote \"Up\"]\n\turl = old\n\turl = older\n[Core]\n\tBARE = 1\n")]
    public void Random_edits_give_the_file_that_git_gives(int seed, string start)
    {
        string[] keys = ["core.bare", "core.fileMode", "remote.Up.url", "remote.Up.tagOpt", "a.b \"c\\.d"];
        string[] values = ["x", "", " lead", "a;b", "q\"\\", "two\nlines\t"];
        var (ours, theirs) = (_scratch.Write("ours", start), _scratch.Write("theirs", start));
        var editor = ConfigEditor.Open(ours);
        var random = new Random(seed);
        for (var step = 0; step < 40; step++)
        {
            var (key, value) = (keys[random.Next(keys.Length)], values[random.Next(values.Length)]);
            (Action Edit, string[] Arguments)[] edits =
            [
                (() => editor.Set(key, value), ["--replace-all", key, value]),
                (() => editor.Add(key, value), ["--add", key, value]),
                (() => editor.Unset(key), ["--unset-all", key]),
            ];
            var (edit, arguments) = edits[random.Next(edits.Length)];
            edit();
            editor.Save();
            Git.Execute(_scratch.Root, ["config", "--file", theirs, .. arguments]);
            Assert.Equal(File.ReadAllText(theirs), File.ReadAllText(ours));
        }
    }

    [Fact]
    public void Any_value_reads_back_unchanged()
    {
        var file = _scratch.Write("config", "[a]\nk = ends in \\");
        var editor = ConfigEditor.Open(file);
        var random = new Random(1);
        var values = Enumerable.Range(0, 2000)
            .Select(_ => new string(random.GetItems<char>("a \t\r\n\b\v\"\\#;[]=é\uDC80", random.Next(6))))
            .ToList();
        values.ForEach(value => editor.Add("a.k", value));
        editor.Save();

        Assert.Equal(["ends in ", .. values], ConfigEditor.Open(file).Current.GetAll("a.k"));
        Assert.Equal(ConfigOracle.List(editor.Current), ConfigOracle.AskGit(file));
    }

    [Theory]
    [InlineData("nosection", "v")]
    [InlineData("a.1b", "v")]
    [InlineData("a.line\nbreak.k", "v")]
    [InlineData("a.k", "nul\0")]
    public void What_could_not_be_read_back_is_refused(string key, string value)
    {
        var editor = ConfigEditor.Open(_scratch.PathOf("config"));
        Assert.Equal(ErrorId.InvalidArgument, Assert.Throws<CloneException>(() => editor.Set(key, value)).Id);
    }

    [Fact]
    public void The_lock_of_a_running_git_is_respected()
    {
        var held = _scratch.Write("config.lock", "theirs");
        var editor = ConfigEditor.Open(_scratch.PathOf("config"));
        editor.Set("a.k", "v");
        Assert.Equal(ErrorId.DestinationBusy, Assert.Throws<CloneException>(editor.Save).Id);
        Assert.Equal("theirs", File.ReadAllText(held));
    }
}
