using GitClone.Core.Urls;

namespace GitClone.Core.Transports;

/// <summary>A folder on a server that only hands out files. Several threads may use it.</summary>
internal interface IRemoteFolder : IDisposable
{
    /// <summary>Where the folder is, after any redirect.</summary>
    Uri Address { get; }

    /// <summary>How many requests are worth running at once.</summary>
    int Parallelism { get; }

    /// <summary>The content of info/refs. It comes first, and throws where there is no repository.</summary>
    byte[] ReadRefList();

    /// <summary>A small file; null when the server has none.</summary>
    byte[]? Read(string name);

    /// <summary>As <see cref="Network.Download(GitUrl, string, DownloadOptions)"/>.</summary>
    bool Download(string name, string path, DownloadOptions options);

    /// <summary>Another repository that this one names; null where the user's config forbids following it.</summary>
    IRemoteFolder? OpenAlternate(GitUrl url);
}
