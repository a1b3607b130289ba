using GitClone.Core.Configuration;

namespace GitClone.Core.Urls;

/// <summary>What the user typed, and where that leads.</summary>
/// <param name="Given">Trimmed, without password and '#branch'.</param>
/// <param name="Effective">After insteadOf.</param>
/// <param name="PushUrl">After pushInsteadOf, without password.</param>
/// <param name="Branch">From 'url#branch'.</param>
/// <param name="DirectoryName">git's choice of folder for a work tree; null where none can be derived.</param>
public sealed record RemoteAddress(
    string Given, GitUrl Effective, string PushUrl, string? Branch, string? DirectoryName)
{
    public static RemoteAddress Resolve(string text, GitConfig config, HostEnvironment host) =>
        throw new NotImplementedException();
}
