using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Storage;

/// <param name="WorkTree">Null for a bare repository. It gets a gitfile unless the git directory is its '.git'.</param>
/// <param name="Template">A folder to copy hooks, config and the like from.</param>
public sealed record InitOptions(
    string GitDirectory, string? WorkTree, ObjectFormat Format, RefFormat RefFormat, string? Template);

/// <summary>Does what 'git init' does for a clone. It can run again over its own half-finished work.</summary>
public static class RepositoryInitializer
{
    /// <summary>
    /// Leaves HEAD at refs/heads/.invalid, so git sees no finished clone. The config is returned unsaved, holding the
    /// template's settings and the probed core.* and extensions.* ones, for the caller to complete and save.
    /// </summary>
    public static ConfigEditor Create(InitOptions options, GitConfig userConfig, Operation operation) =>
        throw new NotImplementedException();
}
