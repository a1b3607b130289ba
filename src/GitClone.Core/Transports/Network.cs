using System.Text;
using GitClone.Core.Transports.Ftp;
using GitClone.Core.Transports.Http;
using GitClone.Core.Transports.Ssh;
using GitClone.Core.Transports.Streams;
using GitClone.Core.Urls;

namespace GitClone.Core.Transports;

/// <summary>
/// Network access for one clone, with that clone's config. It is thread-safe, and never retries by itself.
/// </summary>
internal sealed class Network
{
    private HttpRepository? _lastOpened;

    internal Network(TransportContext context) => Context = context;

    /// <summary>The bytes of all response bodies so far.</summary>
    public long BytesReceived => Context.BytesReceived;

    internal TransportContext Context { get; }

    /// <summary>How many bytes of an unfinished download to this path are on the disk.</summary>
    public static long DownloadedBytes(string path) => PartialFile.LengthOf(path);

    /// <summary>The same network with other timeouts. Its bytes count towards this one's.</summary>
    public Network With(ConnectionOptions options) => new(Context with { Options = options });

    /// <summary>For Http, Https, Ssh and Git. Nothing connects until the channel is used.</summary>
    public IServiceChannel OpenUploadPack(GitUrl url, string? uploadPack) => url.Transport switch
    {
        TransportKind.Http or TransportKind.Https => new HttpChannel(_lastOpened = new HttpRepository(url, Context)),
        TransportKind.Ssh => SshService.OpenUploadPack(url, uploadPack, Context),
        TransportKind.Git => DaemonConnection.OpenUploadPack(url, Context),
        _ => throw new ArgumentException($"{url.Transport} has no upload-pack service.", nameof(url)),
    };

    /// <summary>
    /// The repository that ref discovery at an HTTP(S) URL is redirected to, even if that place then refuses the
    /// request. Null for other transports, when there is no redirect that may be followed, and when the URL can't be
    /// reached.
    /// </summary>
    public GitUrl? FindRedirect(GitUrl url) =>
        url.Transport is TransportKind.Http or TransportKind.Https
            ? new HttpRepository(url, Context).FindRedirect()
            : null;

    /// <summary>
    /// Downloads an HTTP(S) or FTP(S) file to the path. Returns false if the server has no such file. A cut download
    /// leaves files named path.*. The next call continues from them, or starts over if the file has changed.
    /// </summary>
    public bool Download(GitUrl url, string path) => Download(url, path, new DownloadOptions());

    public bool Download(GitUrl url, string path, DownloadOptions options)
    {
        if (IsFtp(url))
        {
            using var server = new FtpFolder(url, Context);
            return server.Download(path, options);
        }

        var request = RequestFor(url, options);
        return HttpDownload.Run(EndpointFor(url, options), request, path, options);
    }

    /// <summary>
    /// Sends an HTTP(S) request whose response is small. Throws a transient exception for a busy or failing server, and
    /// AuthenticationFailed when the user's credentials get a 401. Every other status is returned.
    /// </summary>
    public HttpReply Send(HttpCall call)
    {
        var request = RequestFor(call.Url, call) with { Method = new HttpMethod(call.Method), Body = call.Body };
        using var response = EndpointFor(call.Url, call).Send(request);
        return HttpFailures.IsTransient(response.Status)
            ? throw HttpFailures.ForStatus(response)
            : new HttpReply(response.Status, response.MediaType, response.Body.ReadAll(call.MaxReplyLength));
    }

    /// <summary>Runs 'git-lfs-authenticate PATH OPERATION' on an SSH remote, and returns the JSON it prints.</summary>
    public byte[] AuthenticateLfs(GitUrl url, string operation = "download") =>
        SshService.AuthenticateLfs(url, operation, Context);

    /// <summary>Makes text from a server safe to show: no control characters and no secrets.</summary>
    public string Quote(string text) => Context.Quote(text);

    /// <summary>
    /// Masks the value of a header that a server handed out, such as an LFS token, in all later messages.
    /// </summary>
    public void MaskHeader(string headerName, Secret value) =>
        Context.Session.Secrets.AddHeader(headerName, value.Reveal());

    /// <summary>
    /// Opens a repository for the dumb protocol. It reuses the redirect and the info/refs of a handshake that found no
    /// smart server.
    /// </summary>
    internal IRemoteFolder OpenFolder(GitUrl url) =>
        IsFtp(url)
            ? new FtpFolder(url, Context)
            : new HttpFolder(_lastOpened is { } last && last.Url == url ? last : new(url, Context), Context);

    private static bool IsFtp(GitUrl url) => url.Transport is TransportKind.Ftp or TransportKind.Ftps;

    private static HttpRequest RequestFor(GitUrl url, RequestOptions options) =>
        url is { Transport: TransportKind.Http or TransportKind.Https, WebAddress: { } address }
            ? new HttpRequest(address, options.Headers, options.Credentials) { ForcesHttp11 = options.ForcesHttp11 }
            : throw new CloneException(ErrorId.InvalidUrl, $"'{url}' is not a web address. Use http or https.");

    private HttpEndpoint EndpointFor(GitUrl url, RequestOptions options) =>
        options.CredentialUrl is { } other && WebOrigin.AreSame(url, other)
            ? new HttpEndpoint(url, Context, credentialUrl: other)
            : new HttpEndpoint(url, Context);
}
