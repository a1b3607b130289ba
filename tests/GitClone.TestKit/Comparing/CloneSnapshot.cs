using System.Security.Cryptography;

namespace GitClone.TestKit;

/// <summary>All that git can observe of a clone, as lines under the name of each aspect. It changes nothing.</summary>
public sealed class CloneSnapshot
{
    private static readonly string[] LeftoverEndings = [".lock", ".keep", ".tmp", ".partial"];
    private readonly Dictionary<string, string[]> _aspects = [];
    private readonly Dictionary<string, string> _variables;
    private readonly string _root;
    private readonly string _gitDirectory;

    public CloneSnapshot(string path)
    {
        _root = Path.GetFullPath(path);
        _variables = new()
        {
            ["GIT_CEILING_DIRECTORIES"] = Path.GetDirectoryName(_root)!,
            ["GIT_OPTIONAL_LOCKS"] = "0",
            ["GIT_NO_LAZY_FETCH"] = "1",
            ["GIT_ALLOW_PROTOCOL"] = "none",
        };
        var facts = Execute("rev-parse", "--absolute-git-dir", "--is-bare-repository").EnsureSuccess().Lines;
        _gitDirectory = facts[0];
        _aspects["git directory"] = facts;
        ObserveRefs();
        ObserveObjects();
        ObserveSettings();
        if (facts[1] == "false")
        {
            ObserveWorkTree();
        }
    }

    /// <summary>Those of a submodule are named "path: aspect".</summary>
    public IReadOnlyDictionary<string, string[]> Aspects => _aspects;

    private static string[] Sorted(IEnumerable<string> lines) => [.. lines.Order(StringComparer.Ordinal)];

    private static bool IsLeftover(string name) =>
        Path.GetFileName(name).StartsWith("tmp_", StringComparison.Ordinal)
        || name.StartsWith("gitclone", StringComparison.Ordinal)
        || LeftoverEndings.Contains(Path.GetExtension(name));

    // Wine ignores case, and the Linux git beside it does not.
    private static bool IsProbedOtherwise(string setting) => Emulation.IsWine && setting == "core.ignorecase=true";

    private static IEnumerable<string> Describe(DirectoryInfo folder, string prefix = "")
    {
        foreach (var entry in folder.Exists ? folder.GetFileSystemInfos() : [])
        {
            yield return $"{prefix}{entry.Name}: {Describe(entry)}";
            if (entry is DirectoryInfo { Name: not ".git", Exists: true, LinkTarget: null } child)
            {
                foreach (var line in Describe(child, $"{prefix}{entry.Name}/"))
                {
                    yield return line;
                }
            }
        }
    }

    private static string Describe(FileSystemInfo entry)
    {
        if (entry.Name.Contains('\uFFFD', StringComparison.Ordinal))
        {
            return "a name that .NET cannot open, left to git status";
        }

        if (entry.LinkTarget is { } target)
        {
            return $"link to {target}";
        }

        var mode = OperatingSystem.IsWindows() ? "" : Convert.ToString((int)entry.UnixFileMode, 8);
        if (entry is not FileInfo file)
        {
            return $"folder {mode}";
        }

        if (file.Name == ".git")
        {
            return File.ReadAllText(file.FullName).TrimEnd();
        }

        using var content = file.OpenRead();
        return $"file {mode}, {file.Length} bytes, {Convert.ToHexStringLower(SHA256.HashData(content))[..12]}";
    }

    private void ObserveRefs()
    {
        _aspects["HEAD"] = Directory.Exists(Path.Combine(_gitDirectory, "reftable"))
            ? [.. Ask("symbolic-ref", "-q", "HEAD"), .. Ask("rev-parse", "-q", "--verify", "HEAD")]
            : Read("HEAD");
        _aspects["refs"] = Stable(Ask("for-each-ref", "--format=%(refname) %(objectname) %(symref)"));
        _aspects["packed-refs"] = Stable(
            string.Join('\n', Read("packed-refs").Where(line => !line.StartsWith('#')))
                .Replace("\n^", " ^", StringComparison.Ordinal)
                .Split('\n', StringSplitOptions.RemoveEmptyEntries));
        _aspects["reflogs"] = Sorted(Stable(Ask("log", "--walk-reflogs", "--all", "--format=%gD %H %gs")));

        // Which refs a bundle URI leaves depends on git's version.
        static string[] Stable(string[] lines) =>
            [.. lines.Where(line => !line.Contains("refs/bundles/", StringComparison.Ordinal))];
    }

    private void ObserveObjects()
    {
        var packs = Path.Combine(_gitDirectory, "objects", "pack");
        var promised = Directory.Exists(packs) && Directory.GetFiles(packs, "*.promisor").Length > 0;
        _aspects["objects"] = Sorted(Ask("rev-list", "--objects", "--no-object-names", "--all", "--missing=print"));
        _aspects["shallow"] = Sorted(Read("shallow").Intersect(_aspects["objects"]));
        _aspects["unreached shallow"] = Sorted(Read("shallow").Except(_aspects["objects"]));
        _aspects["alternates"] = Array.ConvertAll(
            Read("objects/info/alternates"), path => Emulation.IsWine && path.StartsWith('/') ? "Z:" + path : path);
        _aspects["promisor packs"] = promised ? ["present"] : [];
        _aspects["fsck"] = Sorted(
            Ask("-c", "core.commitGraph=false", "-c", "core.multiPackIndex=false", "fsck", "--no-dangling"));
        _aspects["leftovers"] = Sorted(
            Directory.EnumerateFileSystemEntries(_gitDirectory, "*", SearchOption.AllDirectories)
                .Select(entry => Path.GetRelativePath(_gitDirectory, entry))
                .Where(IsLeftover));
    }

    private void ObserveSettings()
    {
        // Only newer versions of git give a mirror tagOpt. The values of one key keep their order.
        var config = Ask("config", "--local", "--list");
        var mirror = config.Any(line => line.EndsWith(".mirror=true", StringComparison.Ordinal));
        _aspects["config"] =
        [
            .. config.Where(line => !(mirror && line.Contains(".tagopt=", StringComparison.Ordinal)))
                .Where(line => !IsProbedOtherwise(line))
                .OrderBy(line => line.Split('=')[0], StringComparer.Ordinal),
        ];
        _aspects["worktree config"] = Sorted(Read("config.worktree"));
        _aspects["sparse patterns"] = Read("info/sparse-checkout");
        _aspects["hooks"] = Sorted(
            Describe(new DirectoryInfo(Path.Combine(_gitDirectory, "hooks")))
                .Where(line => !line.Contains(".sample:", StringComparison.Ordinal)));
    }

    private void ObserveWorkTree()
    {
        var index = Execute("ls-files", "-z", "--stage", "-t").Text.Split('\0', StringSplitOptions.RemoveEmptyEntries);
        _aspects["index"] = index;
        _aspects["stale in the index"] = Ask("diff-files", "--name-only");
        _aspects["status"] = Ask("status", "--porcelain", "--no-renames");
        _aspects["files"] = Sorted(Describe(new DirectoryInfo(_root)));
        var submodules = index.Where(line => line.AsSpan(2).StartsWith(Change.GitlinkMode))
            .Select(line => line.Split('\t', 2)[1])
            .Where(path => Path.Exists(Path.Combine(_root, path, ".git")));
        foreach (var path in submodules)
        {
            foreach (var (aspect, lines) in new CloneSnapshot(Path.Combine(_root, path)).Aspects)
            {
                _aspects[$"{path}: {aspect}"] = lines;
            }
        }
    }

    private GitReply Execute(params string[] arguments) => Git.Execute(_root, arguments, null, _variables);

    private string[] Ask(params string[] arguments)
    {
        var reply = Execute(arguments);
        return reply.ExitCode == 0 ? reply.Lines : [.. reply.Lines, $"exit {reply.ExitCode} {reply.Errors.Trim()}"];
    }

    private string[] Read(string name)
    {
        var path = Path.Combine(_gitDirectory, name);
        return File.Exists(path) ? File.ReadAllLines(path) : [];
    }
}
