using GitClone.Core.Configuration;
using GitClone.Core.Urls;

namespace GitClone.Core.Transports;

/// <summary>protocol.allow, protocol.*.allow, GIT_ALLOW_PROTOCOL and GIT_PROTOCOL_FROM_USER.</summary>
public static class ProtocolPolicy
{
    /// <summary>Throws ProtocolNotAllowed. A URL that a repository or server supplied is not from the user.</summary>
    public static void EnsureAllowed(GitUrl url, bool fromUser, GitConfig config, HostEnvironment host) =>
        throw new NotImplementedException();
}
