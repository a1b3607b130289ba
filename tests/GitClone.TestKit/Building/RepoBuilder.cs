using System.Text;

namespace GitClone.TestKit;

/// <summary>
/// Makes a bare repository, or adds to one, with the same ids on every run. Commits wait in memory until
/// <see cref="Build"/> or a question needs them on disk. A name without "refs/" is a branch.
/// </summary>
public sealed class RepoBuilder
{
    private readonly Dictionary<string, string> _tips = [];
    private ImportScript _script = new(new MemoryStream());
    private DateTimeOffset _clock = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public RepoBuilder(string path, bool sha256 = false)
    {
        Path = System.IO.Path.GetFullPath(path);
        if (File.Exists(System.IO.Path.Combine(Path, "HEAD")))
        {
            ReadTips();
            return;
        }

        Directory.CreateDirectory(Path);
        Git.Run(Path, "init", "--bare", "--template=", "-b", "main", $"--object-format={(sha256 ? "sha256" : "sha1")}");
        File.AppendAllText(System.IO.Path.Combine(Path, "config"), "[uploadpack]\n\tallowFilter = true\n");
    }

    public string Path { get; }

    /// <summary>Dates the next commit. Each one after it is a day later.</summary>
    public RepoBuilder At(DateTimeOffset time)
    {
        _clock = time;
        return this;
    }

    public RepoBuilder Commit(string branch, params Change[] changes) => AddCommit(branch, [], changes);

    /// <summary>A merge commit with the tree of <paramref name="branch"/> and the changes.</summary>
    public RepoBuilder Merge(string branch, string other, params Change[] changes) =>
        AddCommit(branch, [Resolve(other)], changes);

    /// <summary>Points a branch or any full ref at a revision, wherever it was before.</summary>
    public RepoBuilder Ref(string name, string target)
    {
        if (_tips.TryGetValue($"refs/heads/{target}", out var commit))
        {
            _script.Reset(FullName(name), commit);
            _tips[FullName(name)] = commit;
            return this;
        }

        Run("update-ref", FullName(name), target);
        ReadTips();
        return this;
    }

    public RepoBuilder Tag(string name, string target) => Ref($"refs/tags/{name}", target);

    /// <summary>The target may be any object: another tag, a tree or a blob.</summary>
    public RepoBuilder AnnotatedTag(string name, string target)
    {
        var resolved = Resolve(target);
        _tips[$"refs/tags/{name}"] = _script.Tag(name, _clock, resolved);
        return this;
    }

    public RepoBuilder Head(string branch) => Do("symbolic-ref", "HEAD", FullName(branch));

    public RepoBuilder DetachHead(string revision) => Do("update-ref", "--no-deref", "HEAD", revision);

    public RepoBuilder Config(string key, string value) => Do("config", key, value);

    /// <summary>Leaves one pack, and the files that the dumb protocol needs.</summary>
    public RepoBuilder Pack(bool bitmaps = true) =>
        Do("repack", "-adfq", bitmaps ? "--write-bitmap-index" : "--no-write-bitmap-index");

    /// <summary>Writes a bundle of the revisions, or of everything.</summary>
    public RepoBuilder Bundle(string file, params string[] revisions) =>
        Do(["bundle", "create", "-q", file, .. revisions.DefaultIfEmpty("--all")]);

    public string IdOf(string revision) => Run("rev-parse", "--verify", revision);

    public string Run(params string[] arguments) => Git.Run(Build(), arguments);

    /// <summary>Stores any bytes as an object, unchecked, and returns its id.</summary>
    public string WriteObject(string kind, byte[] content) =>
        Git.Execute(Path, ["hash-object", "-w", "--literally", "-t", kind, "--stdin"], content).EnsureSuccess().Text;

    public string WriteBlob(string text) => WriteObject("blob", Encoding.UTF8.GetBytes(text));

    /// <summary>A tree with exactly these entries in this order, however wrong.</summary>
    public string WriteTree(params (string Mode, string Name, string Id)[] entries)
    {
        var content = entries.SelectMany(
            entry => Encoding.UTF8.GetBytes($"{entry.Mode} {entry.Name}\0").Concat(Convert.FromHexString(entry.Id)));
        return WriteObject("tree", [.. content]);
    }

    public string WriteCommit(string tree, params string[] parents)
    {
        var signature = ImportScript.Signature(Tick());
        var links = string.Concat(parents.Select(parent => $"parent {parent}\n"));
        var text = $"tree {tree}\n{links}author {signature}\ncommitter {signature}\n\nMade by hand\n";
        return WriteObject("commit", Encoding.UTF8.GetBytes(text));
    }

    /// <summary>Writes what is waiting and returns the repository's path.</summary>
    public string Build()
    {
        if (_script.Output is MemoryStream { Length: > 0 } commands)
        {
            _script = new ImportScript(new MemoryStream());
            Import(commands.WriteTo);
        }

        return Path;
    }

    internal void Import(Action<Stream> write)
    {
        string[] arguments = ["-c", "core.ignoreCase=false", "fast-import", "--quiet", "--force"];
        Git.Pipe(Build(), arguments, write, Stream.Null).EnsureSuccess();
        ReadTips();
    }

    private static string FullName(string name) =>
        name.StartsWith("refs/", StringComparison.Ordinal) ? name : $"refs/heads/{name}";

    private RepoBuilder AddCommit(string branch, string[] merged, Change[] changes)
    {
        var name = FullName(branch);
        var parents = _tips.TryGetValue(name, out var tip) ? [tip, .. merged] : merged;
        _tips[name] = _script.Commit(name, Tick(), parents, changes);
        return this;
    }

    private RepoBuilder Do(params string[] arguments)
    {
        Run(arguments);
        return this;
    }

    private DateTimeOffset Tick()
    {
        var now = _clock;
        _clock = now.AddDays(1);
        return now;
    }

    private string Resolve(string revision) =>
        _tips.GetValueOrDefault(FullName(revision))
        ?? _tips.GetValueOrDefault($"refs/tags/{revision}")
        ?? IdOf(revision);

    private void ReadTips()
    {
        _tips.Clear();
        foreach (var line in Git.Execute(Path, ["for-each-ref", "--format=%(refname) %(objectname)"]).Lines)
        {
            var fields = line.Split(' ');
            _tips[fields[0]] = fields[1];
        }
    }
}
