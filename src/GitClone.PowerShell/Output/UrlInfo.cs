namespace GitClone;

/// <summary>What a URL means. Parts that it lacks are null, and none holds a password.</summary>
public sealed class UrlInfo
{
    public required string Url { get; init; }

    /// <summary>After insteadOf.</summary>
    public required string EffectiveUrl { get; init; }

    /// <summary>After pushInsteadOf.</summary>
    public required string PushUrl { get; init; }

    /// <summary>Https, Http, Ssh, Git, Ftp, Ftps, File, Local, Bundle or Helper.</summary>
    public required string Transport { get; init; }

    public required string? UserName { get; init; }

    public required string? HostName { get; init; }

    public required int? Port { get; init; }

    public required string? RepositoryPath { get; init; }

    public required string? Owner { get; init; }

    public required string? Name { get; init; }

    public required string? DirectoryName { get; init; }

    public required string? Branch { get; init; }

    /// <summary>This and the rest are what the server says, and null without -Probe.</summary>
    public required string? DefaultBranch { get; init; }

    public required RefInfo[]? Refs { get; init; }

    public required int? ProtocolVersion { get; init; }

    public required string[]? Capabilities { get; init; }

    public required string? ObjectFormat { get; init; }

    public override string ToString() => Url;
}
