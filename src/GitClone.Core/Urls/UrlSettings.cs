using GitClone.Core.Configuration;

namespace GitClone.Core.Urls;

/// <summary>Applies git's rules for 'http.&lt;url&gt;.*' and 'credential.&lt;url&gt;.*'.</summary>
public static class UrlSettings
{
    /// <summary>The section's settings that hold for the URL, as plain 'section.name' keys with the best match last.</summary>
    public static GitConfig Select(GitConfig config, string section, GitUrl url) => throw new NotImplementedException();
}
