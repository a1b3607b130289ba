using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;

namespace GitClone.Core.Tests.Objects.Checks;

/// <summary>A few objects in memory, whatever is wrong with them.</summary>
internal sealed class HeldObjects : IObjectReader
{
    public Dictionary<ObjectId, (ObjectKind Kind, byte[] Content)> All { get; } = [];

    public static IEnumerable<(string, string?)> ParseSettings(ReadOnlySpan<byte> text) =>
        GitConfig.Parse(text, ".gitmodules").Entries.Select(entry => (entry.Key, entry.Value));

    public ObjectId Add(ObjectKind kind, byte[] content)
    {
        var id = ObjectHashing.Compute(ObjectFormat.Sha1, kind, content);
        All[id] = (kind, content);
        return id;
    }

    public bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content)
    {
        var found = All.TryGetValue(id, out var held);
        kind = held.Kind;
        content = held.Content;
        return found;
    }

    public bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size)
    {
        var found = TryRead(id, out kind, out var content);
        size = content.Length;
        return found;
    }

    public bool TryStream(in ObjectId id, ContentSink sink) => throw new NotSupportedException();

    public void Dispose() => All.Clear();
}
