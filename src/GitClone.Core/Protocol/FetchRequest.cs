using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Protocol;

/// <summary>Where history is to end. The default value is no limit.</summary>
internal readonly record struct HistoryLimit(int? Depth, DateTimeOffset? Since, IReadOnlyList<string>? Exclude)
{
    public bool IsSet => Depth is not null || Since is not null || Exclude is { Count: > 0 };
}

/// <summary>Asks for all that the wants reach and the haves do not.</summary>
internal sealed record FetchRequest(IReadOnlyList<ObjectId> Wants)
{
    /// <summary>Objects that we have together with everything they reach, down to our shallow commits.</summary>
    public IReadOnlyList<ObjectId> Haves { get; init; } = [];

    /// <summary>Commits that we hold without their parents.</summary>
    public IReadOnlyCollection<ObjectId> Shallow { get; init; } = [];

    public HistoryLimit Limit { get; init; }

    /// <summary>A filter never omits an object that is named in a want.</summary>
    public ObjectFilter? Filter { get; init; }

    /// <summary>Also send the annotated tags of what is sent.</summary>
    public bool IncludeTags { get; init; }

    /// <summary>
    /// Do not ask for multi_ack in protocol version 0. With it the server answers every have with a line, which can be
    /// more than an unreliable connection delivers.
    /// </summary>
    public bool DisableMultiAck { get; init; }

    /// <summary>The URL schemes that the server may use for packfile URIs.</summary>
    public IReadOnlyList<string> PackUriSchemes { get; init; } = [];
}

/// <summary>The repository that a fetch fills. It verifies all that it is given.</summary>
internal interface IFetchTarget
{
    /// <summary>For helpers that write objects themselves. Refresh the store afterwards.</summary>
    string GitDirectory { get; }

    /// <summary>
    /// A folder for downloads. It survives an interruption, and is deleted when the fetch has finished.
    /// </summary>
    string DownloadDirectory { get; }

    ObjectStore Objects { get; }

    /// <summary>Reports the commits that become shallow or stop being shallow. It is called before the pack.</summary>
    void UpdateShallow(IReadOnlyList<ObjectId> shallow, IReadOnlyList<ObjectId> unshallow);

    /// <summary>Reads a pack to the end of the stream. If the stream breaks, its whole objects are kept.</summary>
    void ReceivePack(Stream pack);

    /// <summary>Takes over a downloaded pack file, which is gone afterwards.</summary>
    void AdoptPack(string path);

    /// <summary>Takes over a downloaded loose object, which is gone afterwards. Any thread may call it.</summary>
    void AdoptLoose(in ObjectId id, string path) => Objects.AdoptLoose(id, path, Objects.Location);

    /// <summary>Reports that a download reused this many bytes from an earlier attempt.</summary>
    void CountReused(long bytes)
    {
    }

    /// <summary>
    /// Reports a packfile URI: the server left out the objects of this pack. It is called before ReceivePack.
    /// </summary>
    void ExpectPack(string checksum, string url);
}
