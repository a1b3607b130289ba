using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>
/// git-lfs's settings. A repository's .lfsconfig may set only the keys that git-lfs allows there, and the user's config
/// wins.
/// </summary>
internal sealed class LfsSettings(GitConfig user, GitConfig repository, HostEnvironment host)
{
    private const int MaxFileLength = 1 << 20;
    private const string SkipErrorsKey = "lfs.skipdownloaderrors";

    public GitConfig User => user;

    public IReadOnlyList<string> Include => List("lfs.fetchinclude");

    public IReadOnlyList<string> Exclude => List("lfs.fetchexclude");

    /// <summary>Whether the user's settings leave pointers as they are.</summary>
    public bool SkipsSmudge =>
        IsOn("GIT_LFS_SKIP_SMUDGE") || LeavesPointers(user.Get("filter.lfs.process") ?? user.Get("filter.lfs.smudge"));

    public bool SkipsErrors => IsOn("GIT_LFS_SKIP_DOWNLOAD_ERRORS") ||
        (user.GetBool(SkipErrorsKey) ?? GitConfig.ParseBool(repository.Get(SkipErrorsKey) ?? "false") ?? false);

    public int ConcurrentTransfers => Bounded("lfs.concurrenttransfers", fallback: 8, max: 64);

    public int BatchSize => Bounded("lfs.transfer.batchsize", fallback: 100, max: 1000);

    public bool RewritesHrefs => GitConfig.ParseBool(user.Get("lfs.transfer.enablehrefrewrite")) == true;

    /// <summary>How long an answer of git-lfs-authenticate is good for when it does not say.</summary>
    public TimeSpan? DefaultTokenLifetime =>
        Number(user, "lfs.defaulttokenttl") is > 0 and var seconds ? TimeSpan.FromSeconds(seconds) : null;

    /// <summary>The scheme of the LFS server for a git:// remote.</summary>
    public string GitProtocol => Shared("lfs.gitprotocol") is "http" ? "http" : "https";

    /// <summary>
    /// 'git lfs install --skip-smudge' adds '--skip' to the filter's commands, and people also turn the filter off by
    /// setting them to nothing or to 'cat'.
    /// </summary>
    public static bool LeavesPointers(string? filterCommand) =>
        filterCommand?.Trim() is { } command && (command is "" or "cat" || command.Split(' ').Contains("--skip"));

    /// <param name="tree">The root tree of the commit whose .lfsconfig applies.</param>
    public static LfsSettings Load(GitConfig user, IObjectReader reader, ObjectId tree, Operation operation)
    {
        var shared = GitConfig.Empty;
        try
        {
            if (FindFile(reader, tree) is { } file && reader.TryReadHeader(file, out _, out var size))
            {
                shared = size <= MaxFileLength
                    ? GitConfig.Parse(reader.Read(file, ObjectKind.Blob), ".lfsconfig")
                    : throw CloneException.InvalidArgument("Its .lfsconfig is larger than 1 MB.");
            }
        }
        catch (CloneException fault) when (fault.Id == ErrorId.InvalidArgument)
        {
            operation.Observer.Warning($"The repository's LFS settings are ignored. {fault.Message}");
        }

        return new LfsSettings(user, shared, operation.Host);
    }

    public static ObjectId? FindFile(IObjectReader reader, ObjectId tree)
    {
        var entries = new TreeReader(reader.TryRead(tree, out _, out var content) ? content : [], tree.Format);
        while (entries.MoveNext())
        {
            if (entries.Name.SequenceEqual(".lfsconfig"u8) && entries.Mode is EntryMode.File or EntryMode.Executable)
            {
                return entries.Id;
            }
        }

        return null;
    }

    /// <summary>The configured server, if any.</summary>
    public string? UrlFor(string remoteName, out bool isFromUser)
    {
        foreach (var key in (string[])["lfs.url", $"remote.{remoteName}.lfsurl"])
        {
            if (Shared(key) is { Length: > 0 } url)
            {
                isFromUser = user.Get(key) is not null;
                return url;
            }
        }

        isFromUser = false;
        return null;
    }

    /// <summary>lfs.&lt;url&gt;.access = basic, which git-lfs sets for a server that wants credentials.</summary>
    public bool AuthenticatesAtOnce(GitUrl server) =>
        (UrlSettings.Select(user, "lfs", server).Get("lfs.access") ??
            UrlSettings.Select(repository, "lfs", server).Get("lfs.access"))?.ToLowerInvariant() is "basic";

    /// <summary>Applies git-lfs's timeouts and retry settings, except where the user gave the parameter.</summary>
    public ConnectionOptions ApplyTo(ConnectionOptions options, GitUrl server)
    {
        if (!options.IsMaximumRetryCountGiven && Number(user, "lfs.transfer.maxretries") is > 0 and var retries)
        {
            options = options with { MaximumRetryCount = retries };
        }

        if (Number(user, "lfs.transfer.maxretrydelay") is >= 0 and var delay)
        {
            options = options with { MaxRetryInterval = TimeSpan.FromSeconds(delay) };
        }

        if (!options.IsConnectionTimeoutGiven && Number(user, "lfs.dialtimeout") is > 0 and var dial)
        {
            options = options with { ConnectionTimeout = TimeSpan.FromSeconds(dial) };
        }

        if (!options.IsOperationTimeoutGiven &&
            Number(UrlSettings.Select(user, "lfs", server), "lfs.activitytimeout") is { } silence)
        {
            var timeout = silence > 0 ? TimeSpan.FromSeconds(silence) : Timeout.InfiniteTimeSpan;
            options = options with { OperationTimeout = timeout };
        }

        return options;
    }

    // git-lfs uses its default for a value that is not a number.
    private static int? Number(GitConfig config, string key) =>
        config.Get(key) is { } text && GitConfig.ParseInteger(text) is { } number
            ? (int)Math.Clamp(number, -1, int.MaxValue / 1000)
            : null;

    private string? Shared(string key) => user.Get(key) ?? repository.Get(key);

    private string[] List(string key) =>
        (Shared(key) ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private int Bounded(string key, int fallback, int max) =>
        Number(user, key) is > 0 and var wanted ? Math.Min(wanted, max) : fallback;

    private bool IsOn(string variable) => host.NonEmpty(variable) is { } value && GitConfig.ParseBool(value) == true;
}
