using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Local;

/// <summary>An opened clone that may be trusted. It needs no URL, no options and no network.</summary>
internal sealed class LocalClone
{
    private readonly ConfigLoader _configs;
    private readonly IReadOnlyList<ConfigEntry> _commandConfig;

    private LocalClone(
        Repository repository, GitConfig own, ByteString? branch, ConfigLoader configs,
        IReadOnlyList<ConfigEntry> commandConfig)
    {
        (Repository, Own, _configs, _commandConfig) = (repository, own, configs, commandConfig);
        var unsaved = commandConfig.Where(entry => !own.GetAll(entry.Key).Contains(entry.Value ?? "true"));
        Settings = configs.Load(
            new ConfigScope(repository.GitDirectory, [.. own.Entries, .. unsaved], BranchName.Short(branch)));
    }

    public Repository Repository { get; }

    /// <summary>The repository's own files: config and config.worktree.</summary>
    public GitConfig Own { get; }

    /// <summary>The user's settings, the repository's, and those of the command on top.</summary>
    public GitConfig Settings { get; }

    /// <summary>The remote that the current branch follows, or else 'origin', or else the first.</summary>
    public string? RemoteName => RepositoryLayout.DefaultRemote(Repository);

    /// <summary>A repository's config can name programs, so one that the user may not trust is UnsafeContent.</summary>
    public static LocalClone Open(Repository repository, ConfigLoader configs, HostEnvironment host)
    {
        SafeDirectory.Ensure(repository, configs.Load(), host);
        if (Path.GetFileName(repository.GitFilePath ?? repository.GitDirectory) != ".git" && IsCommitted(repository))
        {
            throw new CloneException(
                ErrorId.UnsafeContent,
                $"'{repository.GitDirectory}' looks like a repository, but its files were checked out from another " +
                "one, whose author could make it run programs. Move it out of that work tree if you trust it.");
        }

        return OpenTrusted(repository, configs, []);
    }

    /// <summary>For a repository that this run has made or checked already, and for its submodules.</summary>
    /// <param name="commandConfig">Settings that apply whether the repository has saved them or not.</param>
    public static LocalClone OpenTrusted(
        Repository repository, ConfigLoader configs, IReadOnlyList<ConfigEntry> commandConfig) =>
        new(repository, repository.Config, RepositoryLayout.CurrentBranch(repository), configs, commandConfig);

    /// <summary>The clone as it will be with these settings and on this branch, which includeIf can test.</summary>
    public LocalClone With(GitConfig own, ByteString? branch) => new(Repository, own, branch, _configs, _commandConfig);

    /// <summary>The clone as it is on disk now.</summary>
    public LocalClone Reopen() => OpenTrusted(
        Repository.TryOpen(Repository.GitFilePath ?? Repository.GitDirectory) ?? Repository, _configs, _commandConfig);

    public ObjectStore OpenObjects(CancellationToken cancellation) =>
        new(Repository.ObjectsDirectory, Repository.Format, cancellation);

    /// <summary>Null where the remote has no usable URL.</summary>
    public RemoteAddress? UrlOf(string remote, HostEnvironment host)
    {
        // git starts a relative path at the clone.
        var inClone = new HostEnvironment(host.Variables, Repository.WorkTree ?? Repository.GitDirectory);
        try
        {
            return Settings.GetAll($"remote.{remote}.url") is [var url, ..]
                ? RemoteAddress.Resolve(url, Settings, inClone, allowsBranch: false)
                : null;
        }
        catch (CloneException error) when (error.Id == ErrorId.InvalidUrl)
        {
            return null;
        }
    }

    // No commit can hold a '.git', but one can hold a folder that passes for a bare repository.
    private static bool IsCommitted(Repository repository)
    {
        var path = NativeFiles.RealPath(repository.GitDirectory);
        for (var above = Path.GetDirectoryName(path); above is not null; above = Path.GetDirectoryName(above))
        {
            if (Path.Exists(Path.Join(above, ".git")) && Repository.TryOpen(Path.Join(above, ".git")) is { } outer)
            {
                using var objects = new ObjectStore(outer.ObjectsDirectory, outer.Format);
                var inner = Path.GetRelativePath(above, path).Replace(Path.DirectorySeparatorChar, '/');
                return outer.Refs.Read(RefName.Head) is { Id.IsZero: false } head &&
                    new TreePath(objects).Find(head.Id, inner + "/HEAD") is not null;
            }
        }

        return false;
    }
}
