using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Storage;

/// <summary>A repository on disk: where its parts are and which formats they have. It holds no open file.</summary>
public sealed class Repository
{
    public string GitDirectory => throw new NotImplementedException();

    /// <summary>Differs from the git directory in a linked work tree.</summary>
    public string CommonDirectory => throw new NotImplementedException();

    public string ObjectsDirectory => throw new NotImplementedException();

    /// <summary>Null when bare, or when opened by a git directory that does not say.</summary>
    public string? WorkTree => throw new NotImplementedException();

    public ObjectFormat Format => throw new NotImplementedException();

    public RefFormat RefFormat => throw new NotImplementedException();

    /// <summary>Its own settings, config.worktree included, as they were when it was opened.</summary>
    public GitConfig Config => throw new NotImplementedException();

    public IRefStore Refs => throw new NotImplementedException();

    /// <summary>Opens exactly this git directory, work tree or gitfile, and searches no parent.</summary>
    public static Repository? TryOpen(string path) => throw new NotImplementedException();

    /// <summary>As git finds a source to clone: also with '.git' or '/.git' added.</summary>
    public static Repository? FindSource(string path) => throw new NotImplementedException();
}
