namespace GitClone.TestKit;

/// <summary>Repositories that are built once for each test process. Tests that change one take a copy.</summary>
public static class Samples
{
    private static readonly Lazy<Scratch> Small = new(() => Keep(BuildSmall));
    private static readonly Lazy<Scratch> Larger = new(() => Keep(BuildMedium));

    /// <summary>
    /// Holds basic.git, its twin sha256.git, stale.git (basic.git as it was at v1), basic.bundle, stale.bundle,
    /// worktree (a clone of basic.git), shallow.git, empty.git, detached.git, dangling.git (HEAD names no branch),
    /// and super.git, whose submodules are lib.git and outer.git, which has lib.git in turn.
    /// </summary>
    public static string Root => Small.Value.Root;

    public static string Basic => PathOf("basic.git");

    /// <summary>Holds repo.git, some thousand objects in a pack of about 2 MB with bitmaps, and repo.bundle.</summary>
    public static string MediumRoot => Larger.Value.Root;

    public static string Medium => Larger.Value.PathOf("repo.git");

    public static string PathOf(string name) => Small.Value.PathOf(name);

    /// <summary>The one pack of a packed bare repository.</summary>
    public static FileInfo PackOf(string repository) =>
        new DirectoryInfo(Path.Combine(repository, "objects", "pack")).GetFiles("*.pack").Single();

    /// <summary>Copies a bare repository, and returns a builder that adds to the copy.</summary>
    public static RepoBuilder Copy(string repository, string destination)
    {
        foreach (var folder in Directory.GetDirectories(repository, "*", SearchOption.AllDirectories))
        {
            Directory.CreateDirectory(Path.Join(destination, Path.GetRelativePath(repository, folder)));
        }

        foreach (var file in Directory.GetFiles(repository, "*", SearchOption.AllDirectories))
        {
            File.Copy(file, Path.Join(destination, Path.GetRelativePath(repository, file)));
        }

        return new RepoBuilder(destination).At(new DateTimeOffset(2024, 1, 1, 0, 0, 0, TimeSpan.Zero));
    }

    private static Scratch Keep(Action<Scratch> build)
    {
        var folder = new Scratch();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => folder.Dispose();
        build(folder);
        return folder;
    }

    private static void BuildSmall(Scratch folder)
    {
        Begin(new RepoBuilder(folder.PathOf("stale.git"))).Pack().Bundle(folder.PathOf("stale.bundle"));
        var basic = Finish(Begin(new RepoBuilder(folder.PathOf("basic.git")))).Bundle(folder.PathOf("basic.bundle"));
        Finish(Begin(new RepoBuilder(folder.PathOf("sha256.git"), sha256: true)));
        new RepoBuilder(folder.PathOf("empty.git")).Build();
        Copy(basic.Path, folder.PathOf("detached.git")).DetachHead("main~1");
        Copy(basic.Path, folder.PathOf("dangling.git")).Head("absent");
        Git.Run(folder.Root, "clone", "basic.git", "worktree");
        Git.Run(folder.Root, "clone", "--bare", "--depth=2", new Uri(basic.Path).AbsoluteUri, "shallow.git");

        var lib = new RepoBuilder(folder.PathOf("lib.git"))
            .Commit("main", Change.Text("lib.c", "one\n"))
            .Commit("main", Change.Text("lib.c", "two\n"))
            .Commit("main", Change.Text("lib.c", "three\n"))
            .Pack();
        var outer = Superproject(folder.PathOf("outer.git"), ("inner", "lib.git", lib.IdOf("main")));
        Superproject(
            folder.PathOf("super.git"),
            ("libs/lib", "lib.git", lib.IdOf("main~1")),
            ("outer", "outer.git", outer.IdOf("main")));
    }

    /// <summary>Four commits, one a day from 1 January 2020, up to the annotated tag v1.</summary>
    private static RepoBuilder Begin(RepoBuilder repository) => repository
        .Commit(
            "main",
            Change.Text("README.md", "# Sample\n"),
            Change.Text("empty", ""),
            Change.Text("obsolete.txt", "soon gone\n"),
            Change.Executable("tools/run.sh", "#!/bin/sh\necho run\n"),
            Change.Text("docs/naïve café.txt", "accents\n"),
            Change.Link("link", "README.md"))
        .Commit("main", Change.Noise("data/noise.bin", 100_000), Source("src/main.c", 1))
        .Tag("light", "main")
        .Commit("main", Source("src/a/b/deep.c", 2), Source("src/a/shallow.c", 3), Source("src/z/other.c", 4))
        .Commit("main", Source("src/main.c", 5), Change.Delete("obsolete.txt"))
        .AnnotatedTag("v1", "main");

    /// <summary>Brings main to ten commits, with a merge, and adds every kind of ref.</summary>
    private static RepoBuilder Finish(RepoBuilder repository) => repository
        .Ref("feature", "main")
        .Commit("feature", Change.Text("feature.txt", "one\n"))
        .Commit("feature", Change.Text("feature.txt", "two\n"))
        .AnnotatedTag("feature-tag", "feature")
        .Commit("main", Source("src/main.c", 6))
        .Ref("topic/merged", "main")
        .Commit("topic/merged", Source("src/z/other.c", 7))
        .Commit("main", Source("src/main.c", 8))
        .Merge("main", "topic/merged", Source("src/z/other.c", 7))
        .AnnotatedTag("v2", "main")
        .AnnotatedTag("nested", "v2")
        .Commit("main", Source("src/main.c", 9))
        .Commit("main", Change.Text("README.md", "# Sample\n\nFinished.\n"))
        .Ref("refs/pull/1/head", "main")
        .Commit("refs/pull/1/head", Change.Text("proposal.txt", "proposed\n"))
        .Commit("orphan", Change.Text("index.html", "<p>No common history</p>\n"))
        .Commit("refs/notes/commits", Change.Text("note", "noted\n"))
        .AnnotatedTag("blob-tag", "main:README.md")
        .Tag("tree-tag", "main:tools")
        .Pack();

    private static Change Source(string path, int version) => Change.Text(
        path, string.Concat(Enumerable.Range(0, 60 + version).Select(line => $"int {path[^6]}{line} = {line};\n")));

    private static RepoBuilder Superproject(string path, params (string Path, string Source, string Id)[] modules)
    {
        var sections = modules.Select(
            module => $"[submodule \"{module.Path}\"]\n\tpath = {module.Path}\n\turl = ../{module.Source}\n");
        Change[] changes =
        [
            Change.Text("README.md", $"# {Path.GetFileName(path)}\n"),
            Change.Text(".gitmodules", string.Concat(sections)),
            .. modules.Select(module => Change.Gitlink(module.Path, module.Id)),
        ];
        return new RepoBuilder(path).Commit("main", changes).Pack();
    }

    private static void BuildMedium(Scratch folder) =>
        new HistoryGenerator { Commits = 200, Files = 400, LinesPerFile = 150, EditsPerCommit = 5 }
            .Generate(folder.PathOf("repo.git"))
            .Bundle(folder.PathOf("repo.bundle"));
}
