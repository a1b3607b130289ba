using GitClone.Core.Configuration;
using GitClone.Core.Urls;

namespace GitClone.Core.Transports;

/// <summary>What the clones of one command share: connections, credentials and each host's back-off.</summary>
public sealed class TransportHub : IDisposable
{
    /// <summary>Throws InvalidArgument for options that conflict or are empty.</summary>
    public TransportHub(ConnectionOptions options) => Options = options;

    public ConnectionOptions Options { get; }

    /// <summary>Called for each item in input order. The first HTTP(S) one owns the secrets of the command line.</summary>
    public void Announce(GitUrl url) => throw new NotImplementedException();

    public Network For(GitConfig config, System.Net.Sockets.AddressFamily family, Operation operation) =>
        throw new NotImplementedException();

    /// <summary>The text without any secret that this command has seen, plain or encoded.</summary>
    public string Mask(string text) => throw new NotImplementedException();

    public void Dispose() => throw new NotImplementedException();
}
