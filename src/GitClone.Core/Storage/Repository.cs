using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Refs.Reftable;
using GitClone.Core.Urls;

namespace GitClone.Core.Storage;

/// <summary>A repository on disk: where its parts are and which formats they have. It holds no open file.</summary>
internal sealed class Repository
{
    private Repository(string gitDirectory, string commonDirectory, string? gitFile, bool mayBeDamaged)
    {
        GitDirectory = gitDirectory;
        CommonDirectory = commonDirectory;
        GitFilePath = gitFile;
        var hasWorkTree = gitFile is not null || Path.GetFileName(commonDirectory) == ".git";
        DamagedConfig = mayBeDamaged ? DamagedConfig.Find(commonDirectory, hasWorkTree) : null;
        HasDamagedConfig = DamagedConfig is not null;
        Config = DamagedConfig?.ToEditor(commonDirectory).Current ?? ReadConfig(Path.Join(commonDirectory, "config"));
        (Format, RefFormat) = RepositoryFormat.Read(Config, gitDirectory);
        if (Config.GetBool("extensions.worktreeconfig") == true)
        {
            var path = Path.Join(gitDirectory, "config.worktree");
            var own = mayBeDamaged ? DamagedConfig.TryParse(PlainFile.Read(path)) : ReadConfig(path);
            HasDamagedConfig |= own is null;
            Config = new GitConfig([.. Config.Entries, .. own?.Entries ?? []]);
        }

        WorkTree = FindWorkTree();
        Refs = RefFormat == RefFormat.Reftable
            ? new ReftableStore(gitDirectory, commonDirectory, Format)
            : new FileRefStore(gitDirectory, commonDirectory, Format, RefFileRules.For(Config));
    }

    public string GitDirectory { get; }

    /// <summary>Differs from the git directory in a linked work tree.</summary>
    public string CommonDirectory { get; }

    public string ObjectsDirectory => Path.Join(CommonDirectory, "objects");

    /// <summary>Null when bare, or when opened by a git directory that does not say.</summary>
    public string? WorkTree { get; }

    /// <summary>The gitfile that it was opened through, if any.</summary>
    public string? GitFilePath { get; }

    public ObjectFormat Format { get; }

    public RefFormat RefFormat { get; }

    /// <summary>Its own settings, config.worktree included, as they were when it was opened.</summary>
    public GitConfig Config { get; }

    public IRefStore Refs { get; }

    /// <summary>
    /// Its config or config.worktree is damaged, and <see cref="Config"/> has only what could be read.
    /// </summary>
    public bool HasDamagedConfig { get; }

    public DamagedConfig? DamagedConfig { get; }

    /// <summary>Opens exactly this git directory, work tree or gitfile, and searches no parent.</summary>
    public static Repository? TryOpen(string path)
    {
        path = Path.TrimEndingDirectorySeparator(path);
        return TryOpenExactly(Path.Join(path, ".git")) ?? TryOpenExactly(path);
    }

    /// <summary>
    /// Like <see cref="TryOpen"/>, but also opens what plainly was a repository before it was damaged.
    /// </summary>
    public static Repository? TryOpenDamaged(string path)
    {
        path = Path.TrimEndingDirectorySeparator(path);
        return TryOpenExactly(Path.Join(path, ".git"), mayBeDamaged: true) ?? TryOpenExactly(path, mayBeDamaged: true);
    }

    /// <summary>As git finds a source to clone: also with '.git' or '/.git' added.</summary>
    public static Repository? FindSource(string path)
    {
        foreach (var suffix in LocalSource.RepositorySuffixes)
        {
            if (TryOpenExactly(Path.GetFullPath(Path.TrimEndingDirectorySeparator(path) + suffix)) is { } repository)
            {
                return repository;
            }
        }

        return null;
    }

    private static Repository? TryOpenExactly(string path, bool mayBeDamaged = false)
    {
        var target = GitFile.Read(path);
        var gitDirectory = target ?? path;
        var hasHead = LooseRef.Read(Path.Join(gitDirectory, "HEAD"), RefName.Head) is { } head &&
            (head.Target?.StartsWith("refs/"u8) ?? !head.Id.IsZero);
        if (!hasHead && !mayBeDamaged)
        {
            return null;
        }

        var common = GitFile.ReadPath(Path.Join(gitDirectory, "commondir")) ?? gitDirectory;
        var hasObjects = Directory.Exists(Path.Join(common, "objects"));

        // Many ways to copy a repository leave out its empty folders.
        var isRepository = hasHead
            ? (hasObjects && Directory.Exists(Path.Join(common, "refs"))) || HasGitsConfig(common)
            : hasObjects && (HasGitsConfig(common) || PackFolder.List(Path.Join(common, "objects"))
                .Any(pack => Path.GetFileName(pack).StartsWith("pack-", StringComparison.Ordinal)));
        return isRepository ? new Repository(gitDirectory, common, target is null ? null : path, mayBeDamaged) : null;
    }

    // A clone's config is saved last when it is made, so this is not true of one that has only been begun.
    private static bool HasGitsConfig(string commonDirectory) =>
        DamagedConfig.TryParse(PlainFile.Read(Path.Join(commonDirectory, "config"))) is { } config &&
        config.Get("core.repositoryformatversion") is not null;

    private static GitConfig ReadConfig(string path) => GitConfig.Parse(PlainFile.Read(path), path);

    private string? FindWorkTree()
    {
        if (GitDirectory != CommonDirectory)
        {
            return Path.GetDirectoryName(GitFilePath ?? GitFile.ReadPath(Path.Join(GitDirectory, "gitdir")));
        }

        if (Config.GetBool("core.bare") == true)
        {
            return null;
        }

        if (Config.Get("core.worktree") is { Length: > 0 } configured)
        {
            return Path.TrimEndingDirectorySeparator(Path.GetFullPath(configured, GitDirectory));
        }

        var entrance = GitFilePath ?? GitDirectory;
        return Path.GetFileName(entrance) == ".git" ? Path.GetDirectoryName(entrance) : null;
    }
}
