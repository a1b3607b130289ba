namespace GitClone.Core.Urls;

internal enum TransportKind
{
    Https,
    Http,
    Ssh,
    Git,
    Ftp,
    Ftps,
    File,
    Local,
    Bundle,
    Helper,
}

/// <summary>One address in any form of git-clone(1). Parts that it does not have are null.</summary>
internal sealed record GitUrl
{
    /// <summary>As written, less the password, so it is safe to show and to store.</summary>
    public required string Text { get; init; }

    public required TransportKind Transport { get; init; }

    /// <summary>The name that protocol.allow knows: https, ssh, file, or a helper's name.</summary>
    public required string Scheme { get; init; }

    public string? UserName { get; init; }

    /// <summary>
    /// Decoded. A token that was written as the user name is here too, and then there is no user name.
    /// </summary>
    public Secret? Password { get; init; }

    /// <summary>An IPv6 address has no brackets here.</summary>
    public string? HostName { get; init; }

    public int? Port { get; init; }

    /// <summary>Decoded, as the server gets it.</summary>
    public string? RepositoryPath { get; init; }

    /// <summary>For HTTP and FTP: the address to request, encoded exactly once and without user or password.</summary>
    public Uri? WebAddress { get; init; }

    /// <summary>For File, Local and Bundle: the absolute path.</summary>
    public string? LocalPath { get; init; }

    /// <summary>For Helper: the argument that the helper gets, without a password.</summary>
    public string? HelperAddress { get; init; }

    /// <summary>Every folder of the path but the last, less '_git', joined with '/'.</summary>
    public string? Owner { get; init; }

    /// <summary>The folder that git would make for a work tree, percent-decoded: one safe path component.</summary>
    public string? Name { get; init; }

    /// <summary>
    /// The same for every spelling of a repository's URL, and over every transport at its default port. Another port
    /// may be another server, and a path that starts in a user's home is another repository for each user.
    /// </summary>
    public string Identity
    {
        get
        {
            var port = Port == DefaultPort(Scheme) ? null : Port;
            var isInHome = Transport == TransportKind.Ssh && RepositoryPath is not ['/', not '~', ..];
            var user = isInHome && UserName != "git" ? UserName : null;
            return $"{HostName?.ToLowerInvariant()}\n{port}\n{user}\n{Stem(LocalPath ?? RepositoryPath)}";
        }
    }

    /// <summary>Throws InvalidUrl. A relative path is resolved against the host's location.</summary>
    public static GitUrl Parse(string text, HostEnvironment host) => Parse(text, host, PathStyle.Native);

    public static GitUrl Parse(string text, HostEnvironment host, PathStyle style) =>
        new UrlParser(host, style).Parse(text);

    /// <summary>Any text, parseable or not, without what may be a password.</summary>
    public static string HidePassword(string text) => UrlSecrets.Hide(text);

    /// <summary>A URL's text without user name and password.</summary>
    public static string WithoutUser(string url)
    {
        var start = url.IndexOf("://", StringComparison.Ordinal) is >= 0 and var scheme ? scheme + 3 : 0;
        var at = url.IndexOf('@', start);
        return at >= 0 && !url.AsSpan(start..at).Contains('/') ? url[..start] + url[(at + 1)..] : url;
    }

    /// <summary>Whether both name one repository, whatever the user, default port, trailing slash or '.git'.</summary>
    public bool IsSameRepository(GitUrl other)
    {
        if (LocalPath is not null && other.LocalPath is not null)
        {
            var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
            return string.Equals(Stem(LocalPath), Stem(other.LocalPath), comparison);
        }

        return Scheme == other.Scheme && (Transport == TransportKind.Helper
            ? Stem(HelperAddress) == Stem(other.HelperAddress)
            : string.Equals(HostName, other.HostName, StringComparison.OrdinalIgnoreCase) &&
                (Port ?? DefaultPort(Scheme)) == (other.Port ?? DefaultPort(Scheme)) &&
                Stem(RepositoryPath) == Stem(other.RepositoryPath));
    }

    public override string ToString() => Text;

    internal static int? DefaultPort(string scheme) => scheme switch
    {
        "https" => 443,
        "http" => 80,
        "ssh" => 22,
        "git" => 9418,
        "ftp" => 21,
        "ftps" => 990,
        _ => null,
    };

    private static string Stem(string? path)
    {
        var stem = (path ?? "").Replace(Path.DirectorySeparatorChar, '/').TrimEnd('/');
        return (stem.EndsWith(".git", StringComparison.Ordinal) ? stem[..^4] : stem).Trim('/');
    }
}
