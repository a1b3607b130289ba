using GitClone.Core.Checkout;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning;

/// <summary>What a run would do with its folder.</summary>
internal enum PlannedAction
{
    Clone,
    Resume,
    Update,
    Reset,
    Skip,
    Refuse,
}

/// <summary>A run with every choice made that needs neither the server nor the destination.</summary>
/// <param name="Options">With absolute paths, and with the defaults from git config filled in.</param>
/// <param name="Source">The URL after insteadOf, with its password.</param>
/// <param name="Settings">What a fresh clone runs under: the user's config, the template's and -Config.</param>
internal sealed record ClonePlan(CloneOptions Options, GitUrl Source, GitConfig Settings)
{
    /// <summary>The URL as it goes into config: before insteadOf, and without password.</summary>
    public string Url => Options.Url;

    /// <summary>The work tree, or the git directory of a bare clone.</summary>
    public string Path => Options.Path!;

    /// <summary>The part of the settings that a fresh clone saves: the template's and -Config.</summary>
    public GitConfig SavedConfig { get; init; } = GitConfig.Empty;

    /// <summary>-Config entries that hold a secret. They take effect, and are written nowhere.</summary>
    public IReadOnlyList<ConfigEntry> SecretConfig { get; init; } = [];

    /// <summary>The folder must hold this clone, interrupted.</summary>
    public bool MustResume { get; init; }

    /// <summary>The URL was read from the clone itself, and no option says what the clone should look like.</summary>
    public bool IsFromClone { get; init; }

    /// <summary>What an existing clone keeps although the options ask for something else.</summary>
    public IReadOnlyList<string> KeptLayout { get; init; } = [];

    /// <summary>The URL that an existing clone has in its config, where the run replaces it.</summary>
    public string? ReplacedUrl { get; init; }

    /// <summary>The clone was made from another repository, so none of its refs is known to be the remote's.</summary>
    public bool TakesOver { get; init; }

    /// <summary>The depth that a reset without clone options cuts the history back to.</summary>
    public int? RestoredDepth { get; init; }

    /// <summary>The folders that -Clean leaves alone.</summary>
    public NamedFolders Spared { get; init; } = new();

    /// <summary>-Config applies to an update too, though only a clone or a reset saves it.</summary>
    public IReadOnlyList<ConfigEntry> CommandConfig => [.. Options.Config, .. SecretConfig];

    /// <summary>An existing clone is updated or reset.</summary>
    public bool Refreshes => Options.IfExists is ExistingClone.Update or ExistingClone.Reset;

    public bool ResetsToOptions => Options.IfExists == ExistingClone.Reset && !IsFromClone;

    public ObjectFilter? Filter => Options.Filter is null ? null : ObjectFilter.Parse(Options.Filter);

    public string GitDirectory => GitDirectoryOf(Options);

    public string? WorkTree => Options.Bare ? null : Path;

    public string Origin => Options.Origin!;

    /// <summary>All that the run writes or reads on this machine.</summary>
    public IEnumerable<string> LocalFolders => new[] { Path, GitDirectory, Source.LocalPath, Options.Cache }
        .Concat(Options.Reference).Concat(Options.ReferenceIfAble).Concat(Options.Seed).OfType<string>()
        .Where(System.IO.Path.IsPathFullyQualified);

    public HistoryLimit Limit => new(Options.Depth, Options.ShallowSince, Options.ShallowExclude);

    public bool IsSingleBranch => Options.SingleBranch ?? Limit.IsSet;

    public bool ChecksOut => !Options.Bare && !Options.NoCheckout;

    /// <summary>A path or a bundle has nothing to download, and a remote helper stores objects by itself.</summary>
    public bool UsesCache => Options.Cache is not null &&
        Source.Transport is not (TransportKind.Local or TransportKind.Bundle or TransportKind.Helper);

    public static string GitDirectoryOf(CloneOptions options) =>
        options.Bare ? options.Path! : options.SeparateGitDir ?? System.IO.Path.Join(options.Path, ".git");

    /// <summary>-CleanExclude as it applies to this work tree, or to that of a submodule inside it.</summary>
    public CleanExclusions ExclusionsIn(string folder, GitConfig settings)
    {
        var inner = System.IO.Path.GetRelativePath(Path, folder).Replace(System.IO.Path.DirectorySeparatorChar, '/');
        var prefix = Options.Submodule?.Prefix + (inner == "." ? "" : inner + "/");
        return new CleanExclusions(Options.CleanExclude, prefix, settings.GetBool("core.ignoreCase") == true);
    }

    public string RemoteKey(string setting) => $"remote.{Origin}.{setting}";

    /// <summary>Whether a ref is one of this remote's remote-tracking branches.</summary>
    public bool IsTracking(ByteString name) =>
        name.StartsWith(RefName.Remotes) && name.StartsWith(ByteString.FromText($"refs/remotes/{Origin}/").Span);

    /// <summary>
    /// Takes the password of another URL if it is for the same origin and user, and this one has none.
    /// </summary>
    public ClonePlan WithPasswordOf(GitUrl other) =>
        other.Password is not null && Source.Password is null &&
        (Source.UserName ?? other.UserName) == other.UserName &&
        (Source.Scheme, Source.HostName, Source.Port) == (other.Scheme, other.HostName, other.Port)
            ? this with { Source = Source with { UserName = other.UserName, Password = other.Password } }
            : this;

    // A record would print its settings, and those can hold secrets.
    public override string ToString() => Url;
}
