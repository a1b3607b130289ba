using System.Net;
using GitClone.Core.Configuration;
using GitClone.Core.Transports.Credentials;
using GitClone.Core.Urls;

namespace GitClone.Core.Transports.Http;

/// <summary>The proxy for one URL: from the parameters, else git config, else the variables that curl reads.</summary>
internal sealed class ProxyChoice : IWebProxy
{
    private const int CurlDefaultPort = 1080;

    private readonly SignIn? _signIn;

    private ProxyChoice(Uri address, SignIn? signIn)
    {
        (Address, _signIn) = (address, signIn);
        Credentials = signIn?.Login is { } login ? SignIn.ToNetworkCredential(login) : null;
    }

    /// <summary>Without user or password.</summary>
    public Uri Address { get; }

    public string Name => Origin.NameOf(Address);

    public ICredentials? Credentials { get; set; }

    /// <summary>Tells proxies and their users apart. It holds the password.</summary>
    public string Identity => $"{Name} {_signIn?.Authorization.Reveal()}";

    public static ProxyChoice? For(Uri target, GitConfig settings, TransportContext context)
    {
        var (options, host) = (context.Options, context.Host);
        if (options.NoProxy)
        {
            return null;
        }

        if (options.Proxy is { } given)
        {
            return Parse(given.OriginalString, context, isParameter: true);
        }

        // HTTP_PROXY in capitals is not read, since a web server sets it from a request's header.
        var text = context.Config.Get($"remote.{context.RemoteName}.proxy") ?? settings.Get("http.proxy") ??
            (target.Scheme == "http" ? host.NonEmpty("http_proxy") : Variable($"{target.Scheme}_proxy", host)) ??
            Variable("all_proxy", host);
        return string.IsNullOrEmpty(text) || NoProxyList.Covers(Variable("no_proxy", host) ?? "", target)
            ? null
            : Parse(text, context, isParameter: false);
    }

    /// <summary>The stack tells the status of a CONNECT only in its message. Some proxies answer 401.</summary>
    public static bool RefusedTunnel(Exception failure) =>
        failure is HttpRequestException { HttpRequestError: HttpRequestError.ProxyTunnelError } &&
        (failure.Message.Contains("'407'") || failure.Message.Contains("'401'") ||
         failure.InnerException?.Message.Contains("authenticat", StringComparison.OrdinalIgnoreCase) == true);

    public Uri GetProxy(Uri destination) => Address;

    public bool IsBypassed(Uri host) => false;

    /// <summary>A proxy's password locks accounts like any other.</summary>
    public SignInLedger.Trial? BeginTrial(TransportContext context) => _signIn is null
        ? null
        : context.Hub.OriginOf(Address).Ledger.Begin(_signIn, context.Cancellation) ?? throw Refused(trial: null);

    public CloneException Refused(SignInLedger.Trial? trial)
    {
        if (trial?.Refuse() == true)
        {
            trial.SignIn.Rejected();
        }

        return new CloneException(
            ErrorId.AuthenticationFailed,
            _signIn is null
                ? $"The proxy {Name} wants a sign-in (407). Give -ProxyCredential."
                : $"The proxy {Name} rejected {_signIn.Source} (407). Check it, or give another -ProxyCredential.");
    }

    private static string? Variable(string name, HostEnvironment host) =>
        host.NonEmpty(name) ?? host.NonEmpty(name.ToUpperInvariant());

    // [scheme://][user[:password]@]host[:port][/path], where the password is often not encoded as it should be.
    private static ProxyChoice Parse(string text, TransportContext context, bool isParameter)
    {
        var (scheme, rest) = text.Trim().Split("://", 2) is [var named, var after]
            ? (named.ToLowerInvariant(), after)
            : ("http", text.Trim());
        var at = rest.LastIndexOf('@');
        var server = rest[(at + 1)..].Split('/')[0];
        var hasPort = server.LastIndexOf(':') > server.LastIndexOf(']');
        var port = hasPort || scheme == "https" || (isParameter && scheme == "http") ? "" : $":{CurlDefaultPort}";
        scheme = scheme switch { "socks5h" => "socks5", "socks" => "socks4", _ => scheme };
        if (scheme is not ("http" or "https" or "socks4" or "socks4a" or "socks5") ||
            !Uri.TryCreate($"{scheme}://{server}{port}", UriKind.Absolute, out var address) || address.Host.Length == 0)
        {
            throw CloneException.InvalidArgument(
                $"{(isParameter ? "-Proxy" : "The proxy in git config or the environment")} is not a valid address. " +
                "Write it as http://host:port or socks5://host:port.");
        }

        var signIn = SignInFor(address, at < 0 ? [] : rest[..at].Split(':', 2), context);
        context.Hub.Secrets.Add(signIn?.Login?.UserName, signIn?.Login?.Password);
        return new ProxyChoice(address, signIn);
    }

    private static SignIn? SignInFor(Uri address, string[] login, TransportContext context)
    {
        if (context.Options.ProxyCredential is { } given)
        {
            return SignIn.Basic("-ProxyCredential", given.UserName, given.Password);
        }

        return login switch
        {
            [var user, var password] => SignIn.Basic(
                "the password in its URL", Uri.UnescapeDataString(user), new Secret(Uri.UnescapeDataString(password))),
            [var user] when address.Scheme is "http" or "https" => CredentialHelpers
                .For(GitUrl.Parse($"{address.Scheme}://{user}@{address.Authority}/", context.Host), context).Get([]),
            _ => null,
        };
    }
}
