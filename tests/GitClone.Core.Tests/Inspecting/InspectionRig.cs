using GitClone.Core.Configuration;
using GitClone.Core.Inspecting;

namespace GitClone.Core.Tests.Inspecting;

/// <summary>Repositories that git makes in a scratch folder, and ways to inspect and harm them.</summary>
internal sealed class InspectionRig : IDisposable
{
    private static readonly string[] Settings =
        ["-c", "user.name=T", "-c", "user.email=t@example.com", "-c", "protocol.file.allow=always", "-c", "gc.auto=0"];

    public TestOperation Test { get; } = new();

    public ConfigLoader Configs => new(Test.Operation.Host);

    public static void Overwrite(string path, byte[] content)
    {
        Delete(path);
        File.WriteAllBytes(path, content);
    }

    public static void Delete(string path) => Core.Platform.Files.NativeFiles.DeleteFile(path);

    public static void FlipBit(string path)
    {
        var content = File.ReadAllBytes(path);
        content[content.Length / 2] ^= 1;
        Overwrite(path, content);
    }

    public string PathOf(string name) => Test.Scratch.PathOf(name);

    public string Write(string name, string text) => Test.Scratch.Write(name, text);

    /// <param name="command">Its words are separated by single spaces.</param>
    public GitReply TryGit(string folder, string command, string? input = null) => Git.Execute(
        PathOf(folder),
        [.. Settings, .. command.Split(' ')],
        input is null ? null : System.Text.Encoding.UTF8.GetBytes(input),
        new Dictionary<string, string>
        {
            ["HOME"] = Test.Scratch.Root,
            ["XDG_CONFIG_HOME"] = "",
            ["GIT_CEILING_DIRECTORIES"] = Test.Scratch.Root,
        });

    public void Run(string folder, params string[] commands) =>
        Array.ForEach(commands, command => TryGit(folder, command).EnsureSuccess());

    public string Ask(string folder, string command, string? input = null) =>
        TryGit(folder, command, input).EnsureSuccess().Text;

    public void Commit(string folder, string path, string text)
    {
        Write($"{folder}/{path}", text);
        Run(folder, "add -A", "commit -qm change");
    }

    /// <summary>Three commits on main with files in two folders, the branch 'side', and an annotated tag.</summary>
    public void CreateOrigin(string name = "origin", string options = "--template=")
    {
        Run("", $"init -q -b main {options} {name}");
        Run(name, "config uploadpack.allowFilter true");
        Write($"{name}/a/one", string.Concat(Enumerable.Range(0, 200).Select(line => $"line {line}\n")));
        Write($"{name}/b/two", "two\n");
        Commit(name, "top", "1\n");
        Run(name, "branch side", "tag -a -m first v1");
        File.AppendAllText(PathOf($"{name}/a/one"), "more\n");
        Commit(name, "top", "2\n");
        Commit(name, "top", "3\n");
    }

    public void Clone(string options = "-q") => Run("", $"clone -q --no-local --template= {options} origin clone");

    public CloneCheck Check(string name = "clone") =>
        new CloneCheck(Configs, Test.Operation).Run(PathOf(name), CloneFolders.GitDirectoryOf(PathOf(name))!);

    public CloneState State(string name = "clone") =>
        new StateReader(Configs, Test.Operation).Read(PathOf(name), CloneFolders.GitDirectoryOf(PathOf(name))!);

    /// <summary>Returns the lines on which the two agree.</summary>
    public string AssertStatusAsGit(string name = "clone", string context = "")
    {
        List<string> expected = [];
        var reply = TryGit(name, "--no-optional-locks status --porcelain=v2 --no-renames -z").EnsureSuccess();
        foreach (var entry in reply.Text.Split('\0', StringSplitOptions.RemoveEmptyEntries))
        {
            var path = entry.Split(' ', entry[0] switch { '1' => 9, 'u' => 11, _ => 2 })[^1];
            (string Kind, bool Applies)[] kinds =
            [
                ("staged", entry is ['1', _, not '.', ..]), ("unstaged", entry is ['1', _, _, not '.', ..]),
                ("untracked", entry[0] == '?'), ("conflicted", entry[0] == 'u'),
            ];
            expected.AddRange(kinds.Where(kind => kind.Applies).Select(kind => $"{kind.Kind} {path}"));
        }

        var status = State(name).Status;
        List<string> actual =
        [
            .. status.Staged.Select(path => $"staged {path}"), .. status.Unstaged.Select(path => $"unstaged {path}"),
            .. status.Untracked.Select(path => $"untracked {path}"),
            .. status.Conflicted.Select(path => $"conflicted {path}"),
        ];
        Assert.True(
            expected.Order().SequenceEqual(actual.Order()),
            $"Only git: {string.Join(", ", expected.Except(actual))}\n" +
            $"Only ours: {string.Join(", ", actual.Except(expected))}\n{context}");
        return string.Join(", ", actual);
    }

    public string Only(string folder, string pattern) => Directory.GetFiles(PathOf(folder), pattern).Single();

    public void Dispose() => Test.Dispose();
}
