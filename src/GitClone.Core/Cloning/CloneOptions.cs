using System.Net.Sockets;
using GitClone.Core.Configuration;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning;

internal enum DestinationLayout
{
    Name,
    OwnerAndName,
    HostOwnerAndName,
}

internal enum ExistingClone
{
    Error,
    Skip,
    Update,
    Reset,
}

/// <summary>
/// Marks an option that the resume state does not store under its own name: one that only says where the clone is or
/// what to do with an existing one, or one that has fields of its own there.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class NotStoredByNameAttribute : Attribute;

/// <summary>
/// One clone as the user asked for it, under the names of the cmdlet's parameters. Null leaves the choice to git
/// config or git's default. Relative paths start at the host's location.
/// </summary>
internal sealed record CloneOptions
{
    public required string Url { get; init; }

    /// <summary>When relative, it goes under <see cref="DestinationRoot"/> if there is one.</summary>
    [NotStoredByName]
    public string? Path { get; init; }

    [NotStoredByName]
    public string? DestinationRoot { get; init; }

    [NotStoredByName]
    public DestinationLayout Layout { get; init; }

    [NotStoredByName]
    public ExistingClone IfExists { get; init; }

    /// <summary>With Reset, also deletes untracked and ignored files.</summary>
    [NotStoredByName]
    public bool Clean { get; init; }

    /// <summary>gitignore patterns for what <see cref="Clean"/> spares.</summary>
    [NotStoredByName]
    public IReadOnlyList<string> CleanExclude { get; init; } = [];

    /// <summary>With Reset, gets past what another program has left unfinished in the folder.</summary>
    [NotStoredByName]
    public bool Force { get; init; }

    /// <summary>Hashes every object first, to find the damage that the quick checks miss.</summary>
    [NotStoredByName]
    public bool Repair { get; init; }

    /// <summary>Null drops nothing.</summary>
    [NotStoredByName]
    public int? RetentionDays { get; init; }

    /// <summary>An update moves no local branch and changes no file.</summary>
    [NotStoredByName]
    public bool FetchOnly { get; init; }

    [NotStoredByName]
    public bool KeepReplacedRefs { get; init; }

    public string? Branch { get; init; }

    public string? Origin { get; init; }

    public string? Revision { get; init; }

    /// <summary>The plan turns it into Branch or Revision, unless it may be an abbreviated id.</summary>
    public string? Ref { get; init; }

    public int? Depth { get; init; }

    public DateTimeOffset? ShallowSince { get; init; }

    public IReadOnlyList<string> ShallowExclude { get; init; } = [];

    public bool? SingleBranch { get; init; }

    public bool NoTags { get; init; }

    public bool? RejectShallow { get; init; }

    public bool Bare { get; init; }

    public bool Mirror { get; init; }

    public bool NoCheckout { get; init; }

    public bool Sparse { get; init; }

    public IReadOnlyList<string> SparsePath { get; init; } = [];

    public string? Filter { get; init; }

    public bool? AlsoFilterSubmodules { get; init; }

    public bool RecurseSubmodules { get; init; }

    public IReadOnlyList<string> SubmodulePath { get; init; } = [];

    public bool? ShallowSubmodules { get; init; }

    public bool? RemoteSubmodules { get; init; }

    public int? Jobs { get; init; }

    public bool? Local { get; init; }

    public bool NoHardlinks { get; init; }

    public bool Shared { get; init; }

    public IReadOnlyList<string> Reference { get; init; } = [];

    public IReadOnlyList<string> ReferenceIfAble { get; init; } = [];

    public bool Dissociate { get; init; }

    public string? BundleUri { get; init; }

    public IReadOnlyList<string> Seed { get; init; } = [];

    public string? Cache { get; init; }

    /// <summary>Empty means no template, whatever the config says.</summary>
    public string? Template { get; init; }

    [NotStoredByName]
    public string? SeparateGitDir { get; init; }

    /// <summary>GIT_WORK_TREE chose the work tree, so the finished clone has no '.git' there.</summary>
    public bool HasNoGitFile { get; init; }

    [NotStoredByName]
    public IReadOnlyList<ConfigEntry> Config { get; init; } = [];

    [NotStoredByName]
    public RefFormat? RefFormat { get; init; }

    public string? UploadPack { get; init; }

    public IReadOnlyList<string> ServerOption { get; init; } = [];

    [NotStoredByName]
    public AddressFamily AddressFamily { get; init; }

    public bool SkipLfs { get; init; }

    internal SubmoduleRole? Submodule { get; init; }
}
