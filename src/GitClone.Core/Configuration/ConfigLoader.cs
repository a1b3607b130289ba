namespace GitClone.Core.Configuration;

/// <summary>The repository that settings are loaded for. It need not exist yet.</summary>
/// <param name="GitDirectory">For includeIf gitdir.</param>
/// <param name="Entries">Its own settings, which rank between the global file and the environment.</param>
/// <param name="Branch">For includeIf onbranch.</param>
public sealed record ConfigScope(string GitDirectory, IReadOnlyList<ConfigEntry> Entries, string? Branch = null);

/// <summary>Finds the user's settings as git does. Any thread may use it, and each file is parsed once.</summary>
public sealed class ConfigLoader(HostEnvironment host)
{
    public GitConfig Load(ConfigScope? scope = null) => throw new NotImplementedException(host.Home);
}
