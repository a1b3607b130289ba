using GitClone.Core.Configuration;

namespace GitClone.Core.Storage.Refs;

/// <summary>Which refs get a reflog, and in whose name.</summary>
public sealed class ReflogPolicy
{
    public static ReflogPolicy From(GitConfig config, bool isBare, HostEnvironment host) =>
        throw new NotImplementedException();
}
