namespace GitClone.Core.Transports.Credentials;

/// <summary>A file of stored secrets, which git passes over when it is absent or unreadable.</summary>
internal static class OptionalFile
{
    public static string? Read(string? path, HostEnvironment host)
    {
        try
        {
            return !string.IsNullOrEmpty(path) && File.Exists(host.FullPath(path))
                ? File.ReadAllText(host.FullPath(path))
                : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
