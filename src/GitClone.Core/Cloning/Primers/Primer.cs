using GitClone.Core.Cloning.Planning;
using GitClone.Core.Objects;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Primers;

/// <summary>
/// What seeds and bundle URIs have in common: they only save time, so the clone goes on without a bad one.
/// </summary>
internal static class Primer
{
    public delegate bool StartTest(ReadOnlySpan<byte> start);

    /// <summary>A download that was cut is worth resuming, and ends the run. Any other failure is a warning.</summary>
    public static bool Try(CloneSite site, string noun, string address, Action use)
    {
        var downloaded = site.PartlyDownloadedBytes();
        try
        {
            use();
            return true;
        }
        catch (CloneException cut) when (cut.IsTransient && site.PartlyDownloadedBytes() > downloaded)
        {
            throw;
        }
        catch (Exception error) when (error is
            CloneException or UnauthorizedAccessException or FileNotFoundException or DirectoryNotFoundException)
        {
            var shown = SecretSettings.Storable(address);
            var reason = error.Message.Replace(address, shown);
            site.Operation.Observer.Warning($"The {noun} '{shown}' is not used. {reason}");
            return false;
        }
    }

    public static FileStream Open(CloneSite site, GitUrl url)
    {
        if (url.LocalPath is null)
        {
            ProtocolPolicy.EnsureAllowed(url, fromUser: true, site.Settings, site.Operation.Host);
        }

        var path = url.LocalPath ?? site.Source.Download(url, site.Inbox);
        return File.Exists(path)
            ? File.OpenRead(path)
            : throw new CloneException(ErrorId.RepositoryNotFound, "There is no such file.");
    }

    public static bool StartsWith(FileStream file, StartTest test)
    {
        Span<byte> start = stackalloc byte[32];
        var count = file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        file.Position = 0;
        return test(start[..count]);
    }

    public static void EnsureFormat(CloneSite site, ObjectFormat format)
    {
        if (format != site.Objects.Format)
        {
            throw CloneException.InvalidArgument("It has another object format than the source.");
        }
    }
}
