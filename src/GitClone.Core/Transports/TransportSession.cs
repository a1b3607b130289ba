using System.Net.Sockets;
using GitClone.Core.Configuration;
using GitClone.Core.Transports.Credentials;
using GitClone.Core.Transports.Http;
using GitClone.Core.Urls;

namespace GitClone.Core.Transports;

/// <summary>What the clones of one command share: connections, credentials and each host's back-off.</summary>
internal sealed class TransportSession : IDisposable
{
    private readonly Dictionary<string, WebOrigin> _origins = [];
    private WebOrigin? _firstHttp;
    private WebOrigin? _firstOfAll;

    /// <summary>Throws InvalidArgument for options that conflict or are empty.</summary>
    public TransportSession(ConnectionOptions options)
    {
        ConnectionRules.Check(options);
        Options = options;
        Secrets.Add(options);
    }

    public ConnectionOptions Options { get; }

    internal SecretMask Secrets { get; } = new();

    internal HandlerPool Handlers { get; } = new();

    internal SharedCache<Credential> HelperAnswers { get; } = new();

    internal SharedCache<Streams.TcpConnector.ChosenAddress> ChosenAddresses { get; } = new();

    internal SharedCache<CookieFile> CookieFiles { get; } = new();

    /// <summary>The origin that gets -Token, -Credential and -Headers. Messages name it.</summary>
    internal WebOrigin? Owner => _firstHttp ?? _firstOfAll;

    /// <summary>
    /// Registers a URL that the user gave. Call it in input order, because the origin of the first HTTP(S) URL is the
    /// one that gets -Token, -Credential and -Headers.
    /// </summary>
    public void AddUserUrl(GitUrl url)
    {
        Secrets.Add(url.UserName, url.Password);
        if (url.WebAddress is not { } address)
        {
            return;
        }

        var origin = OriginOf(address);
        origin.IsFromUser = true;
        Interlocked.CompareExchange(ref _firstOfAll, origin, null);
        if (url.Transport is TransportKind.Http or TransportKind.Https)
        {
            Interlocked.CompareExchange(ref _firstHttp, origin, null);
        }
    }

    /// <param name="remoteName">Selects remote.*.proxy.</param>
    public Network For(GitConfig config, AddressFamily family, Operation operation, string remoteName = "origin") =>
        new(new TransportContext(this, config, family, operation, remoteName));

    /// <summary>The text without any secret that this command has seen, plain or encoded.</summary>
    public string Mask(string text) => Secrets.Apply(text);

    public void Dispose() => Handlers.Dispose();

    internal WebOrigin OriginOf(Uri address)
    {
        var name = WebOrigin.NameOf(address);
        lock (_origins)
        {
            return _origins.TryGetValue(name, out var known) ? known : _origins[name] = new WebOrigin(name);
        }
    }

    /// <summary>
    /// Whether the origin gets the command's secrets. An FTP server does only if no HTTP(S) URL came before it.
    /// </summary>
    internal bool Owns(WebOrigin origin) => origin == _firstHttp || origin == _firstOfAll;

    /// <summary>
    /// Whether a secret that is not tied to a host, such as the default entry of .netrc, may go to the origin. It may
    /// not if only a server or a repository named the origin.
    /// </summary>
    internal bool IsUsersChoice(WebOrigin origin) => origin.IsFromUser || _firstOfAll is null;
}
