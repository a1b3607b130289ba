using System.Net;
using GitClone.Core.Configuration;
using GitClone.Core.Transports.Credentials;
using GitClone.Core.Urls;

namespace GitClone.Core.Transports.Http;

/// <summary>The proxy for one URL: from the parameters, else git config, else the variables that curl reads.</summary>
internal sealed class ProxyChoice
{
    private const int CurlDefaultPort = 1080;

    private readonly string? _authMethod;

    private ProxyChoice(Uri address, Credential? credential, GitConfig settings, TransportContext context)
    {
        (Address, Credential) = (address, credential);
        _authMethod = context.Host.NonEmpty("GIT_HTTP_PROXY_AUTHMETHOD") ??
            context.Config.Get($"remote.{context.RemoteName}.proxyauthmethod") ?? settings.Get("http.proxyauthmethod");
        Tls = address.Scheme == "https" ? TlsSettings.ForProxy(settings, context) : null;
    }

    /// <summary>The proxy's address, without user name or password.</summary>
    public Uri Address { get; }

    public Credential? Credential { get; }

    /// <summary>The TLS settings for the connection to an HTTPS proxy. Null for every other kind of proxy.</summary>
    public TlsSettings? Tls { get; }

    public string Name => WebOrigin.NameOf(Address);

    /// <summary>Equal for requests that may share a connection to the proxy. It holds the password.</summary>
    public string Identity => $"{Name} {Credential?.Authorization.Reveal()} {_authMethod} {Tls}";

    public static ProxyChoice? For(Uri target, GitConfig settings, TransportContext context) =>
        AddressFor(target, settings, context) is { } text
            ? Parse(text, isParameter: context.Options.Proxy is not null, settings, context)
            : null;

    /// <summary>The proxy as it was given, or null if there is none. It asks for no credential.</summary>
    public static string? AddressFor(Uri target, GitConfig settings, TransportContext context)
    {
        var (options, host) = (context.Options, context.Host);
        if (options.NoProxy || options.Proxy is not null)
        {
            return options.NoProxy ? null : options.Proxy!.OriginalString;
        }

        // Like curl, we ignore HTTP_PROXY in capitals: under CGI, a client can set it with a 'Proxy' header.
        var text = context.Config.Get($"remote.{context.RemoteName}.proxy") ?? settings.Get("http.proxy") ??
            (target.Scheme == "http" ? host.NonEmpty("http_proxy") : Variable($"{target.Scheme}_proxy", host)) ??
            Variable("all_proxy", host);
        return string.IsNullOrEmpty(text) || NoProxyList.Covers(Variable("no_proxy", host) ?? "", target) ? null : text;
    }

    /// <summary>
    /// Whether a proxy refused CONNECT for lack of authentication. .NET 8 reports the status only in the exception's
    /// message, and some proxies answer 401 instead of 407.
    /// </summary>
    public static bool RefusedTunnel(Exception failure) =>
        failure is HttpRequestException { HttpRequestError: HttpRequestError.ProxyTunnelError } &&
        (failure.Message.Contains("'407'") || failure.Message.Contains("'401'") ||
         failure.InnerException?.Message.Contains("authenticat", StringComparison.OrdinalIgnoreCase) == true);

    /// <summary>
    /// The proxy as the HTTP stack sees it. The stack would apply the server's TLS settings to an HTTPS proxy too, so
    /// it is told of a plain HTTP proxy, and <see cref="HandlerPool"/> adds TLS when it connects.
    /// </summary>
    public IWebProxy ToWebProxy() => new FixedProxy(Tls is null ? Address : AsPlainHttp(Address))
    {
        Credentials = Credential switch
        {
            { Integrated: { } currentUser } => SchemeCredentials.Integrated(currentUser),
            { Login: { } login } when _authMethod is "basic" or "digest" or "negotiate" or "ntlm" &&
                Address.Scheme is "http" or "https" => new SchemeCredentials(login.ToNetworkCredential(), _authMethod),
            _ => Credential?.Login?.ToNetworkCredential(),
        },
    };

    /// <summary>Repeating a wrong proxy password can lock the account, so it is tracked like a server's.</summary>
    public CredentialTracker.Attempt? BeginAttempt(TransportContext context) => Credential is null
        ? null
        : context.Session.OriginOf(Address).Credentials.Begin(Credential, context.Cancellation) ?? throw Refused(null);

    public CloneException Refused(CredentialTracker.Attempt? attempt)
    {
        if (attempt?.Refuse() == true)
        {
            attempt.Credential.Rejected();
        }

        return new CloneException(
            ErrorId.AuthenticationFailed,
            Credential is null
                ? $"The proxy {Name} requires authentication (407). " +
                  "Give -ProxyCredential or -ProxyUseDefaultCredentials."
                : $"The proxy {Name} rejected {Credential.Source} (407). Check it, or give another -ProxyCredential.");
    }

    private static Uri AsPlainHttp(Uri address) => new UriBuilder("http", address.Host, address.Port).Uri;

    private static string? Variable(string name, HostEnvironment host) =>
        host.NonEmpty(name) ?? host.NonEmpty(name.ToUpperInvariant());

    // The form is [scheme://][user[:password]@]host[:port][/path]. People often leave the password unencoded.
    private static ProxyChoice Parse(string text, bool isParameter, GitConfig settings, TransportContext context)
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

        var credential = CredentialFor(address, at < 0 ? [] : rest[..at].Split(':', 2), context);
        context.Session.Secrets.Add(credential?.Login?.UserName, credential?.Login?.Password);
        return new ProxyChoice(address, credential, settings, context);
    }

    private static Credential? CredentialFor(Uri address, string[] login, TransportContext context)
    {
        if (context.Options.ProxyCredential is { } given)
        {
            return Credential.Basic("-ProxyCredential", given.UserName, given.Password);
        }

        // As with curl, an empty user name and password (http://:@proxy) stand for the current user.
        if (context.Options.ProxyUseDefaultCredentials || login is ["", ""])
        {
            return Credential.Negotiate(login: null);
        }

        return login switch
        {
            [var user, var password] => Credential.Basic(
                "the password in its URL", Uri.UnescapeDataString(user), new Secret(Uri.UnescapeDataString(password))),
            [var user] when address.Scheme is "http" or "https" => CredentialHelpers
                .For(GitUrl.Parse($"{address.Scheme}://{user}@{address.Authority}/", context.Host), context).Get([]),
            _ => null,
        };
    }

    /// <summary>Unlike <see cref="WebProxy"/>, it has no rules of its own about which hosts bypass it.</summary>
    private sealed class FixedProxy(Uri address) : IWebProxy
    {
        public ICredentials? Credentials { get; set; }

        public Uri GetProxy(Uri destination) => address;

        public bool IsBypassed(Uri host) => false;
    }
}
