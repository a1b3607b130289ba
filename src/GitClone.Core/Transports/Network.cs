using GitClone.Core.Urls;

namespace GitClone.Core.Transports;

/// <summary>One clone's way to servers, under its config. Any thread may use it. It makes one attempt at each call.</summary>
public sealed class Network
{
    /// <summary>Response bodies so far.</summary>
    public long BytesReceived => throw new NotImplementedException();

    /// <summary>For Http, Https, Ssh and Git. Nothing connects until the channel is used.</summary>
    public IServiceChannel OpenUploadPack(GitUrl url, string? uploadPack) => throw new NotImplementedException();

    /// <summary>
    /// Brings an HTTP(S) or FTP(S) file to the path; false when the server has no such file. A cut download leaves
    /// files named path.*, which the next call continues by range, or starts over if the file has changed.
    /// </summary>
    public bool Download(GitUrl url, string path) => throw new NotImplementedException();
}
