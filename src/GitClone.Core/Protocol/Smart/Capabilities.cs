using GitClone.Core.Objects;

namespace GitClone.Core.Protocol.Smart;

/// <summary>What a server offers. Version 2 lists features as the value of a command, version 0 side by side.</summary>
internal sealed class Capabilities(int version, List<string> offered)
{
    public const string Agent = "git/GitClone";

    public int Version { get; } = version;

    public IReadOnlyList<string> Offered => offered;

    public ObjectFormat Format => ObjectFormats.Parse(ValueOf("object-format") ?? "sha1");

    public RemoteFeatures Features =>
        RemoteFeatures.Negotiation |
        If(CanFetch("shallow"), RemoteFeatures.Shallow) |
        If(CanFetch(Version == 2 ? "shallow" : "deepen-since"), RemoteFeatures.ShallowSince) |
        If(CanFetch(Version == 2 ? "shallow" : "deepen-not"), RemoteFeatures.ShallowExclude) |
        If(CanFetch("filter"), RemoteFeatures.Filter) |
        If(TakesIds, RemoteFeatures.WantsById);

    /// <summary>
    /// git sends empty packets while it prepares a pack. Other servers have only their progress to send.
    /// </summary>
    public bool KeepsAliveWithoutProgress => ValueOf("agent")?.StartsWith("git/", StringComparison.Ordinal) == true;

    private bool TakesIds => Version == 2 || Has("allow-reachable-sha1-in-want") || Has("allow-tip-sha1-in-want");

    public bool Has(string name) => ValueOf(name) is not null;

    /// <summary>Empty for a capability without a value, null for one that is not offered.</summary>
    public string? ValueOf(string name)
    {
        foreach (var capability in offered)
        {
            if (capability.StartsWith(name, StringComparison.Ordinal) &&
                (capability.Length == name.Length || capability[name.Length] == '='))
            {
                return capability[Math.Min(capability.Length, name.Length + 1)..];
            }
        }

        return null;
    }

    public bool HasFeature(string command, string feature) =>
        Array.IndexOf(ValueOf(command)?.Split(' ') ?? [], feature) >= 0;

    public bool CanFetch(string feature) => Version == 2 ? HasFeature("fetch", feature) : Has(feature);

    private static RemoteFeatures If(bool offered, RemoteFeatures feature) => offered ? feature : RemoteFeatures.None;
}
