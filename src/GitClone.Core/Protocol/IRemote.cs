using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Protocol;

/// <summary>A repository to clone from. After a transient failure, the next call connects anew.</summary>
public interface IRemote : IDisposable
{
    /// <summary>
    /// Lists at least the refs that begin with a prefix; all when there is no prefix. It comes first.
    /// </summary>
    Advertisement ListRefs(IReadOnlyList<ByteString> prefixes);

    /// <summary>Throws <see cref="RequestRefusedException"/> when the server answers with a refusal.</summary>
    void Fetch(FetchRequest request, IFetchTarget target);

    /// <summary>The bundle list that the server advertises, if it has one.</summary>
    Configuration.GitConfig? ListBundles() => null;
}

[Flags]
public enum RemoteFeatures
{
    None = 0,
    Shallow = 1,
    ShallowSince = 2,
    ShallowExclude = 4,
    Filter = 8,

    /// <summary>Objects that no ref names may be wanted, though the server may still refuse them.</summary>
    WantsById = 16,

    /// <summary>Haves and filters shape the answer, so asking in other ways can get past a break.</summary>
    Negotiation = 32,
}

/// <param name="Protocol">For people: 'v2', 'v0', 'dumb', 'local', 'bundle' or 'helper'.</param>
/// <param name="Refs">Without HEAD.</param>
/// <param name="Head">Its id is zero when unborn, and its target is null when detached or not told.</param>
public sealed record Advertisement(string Protocol, ObjectFormat Format, IReadOnlyList<RefEntry> Refs, RefEntry? Head)
{
    /// <summary>Null unless the smart protocol is spoken.</summary>
    public int? Version { get; init; }

    public RemoteFeatures Features { get; init; }

    public IReadOnlyList<string> Capabilities { get; init; } = [];

    /// <summary>The remote's own shallow commits, where it tells them before a fetch.</summary>
    public IReadOnlyList<ObjectId> Shallow { get; init; } = [];

    /// <summary>All refs that name an object, HEAD first.</summary>
    public IReadOnlyList<RefEntry> WithHead() => Head is { Id.IsZero: false } ? [Head, .. Refs] : Refs;

    /// <summary>By full name, or HEAD unless that is unborn.</summary>
    public RefEntry? Find(string name)
    {
        var wanted = ByteString.FromText(name);
        return WithHead().FirstOrDefault(entry => entry.Name == wanted);
    }
}
