using GitClone.Core.Objects;
using GitClone.Core.Packs.Deltas;

namespace GitClone.Core.Packs.Writing;

/// <summary>
/// Turns whole objects into deltas when packs are consolidated. Stored deltas stay as they are. Each whole object is
/// compared with newer objects of the same name, so the newest version of a file stays whole and is quickest to read.
/// </summary>
internal sealed class DeltaSearch : IDisposable
{
    /// <summary>How many bases are tried for one object; git's default for pack.window.</summary>
    private const int Window = 10;

    /// <summary>For an object that is too large for memory, each try reads both objects from disk.</summary>
    private const int WindowForLargeObjects = 2;

    private const int MaxLookBack = 2 * RepackEntries.MaxDepth;
    private const int MinSize = 50;
    private const int MaxSizeInMemory = 8 << 20;
    private const int MaxDeltaLength = 16 << 20;
    private const int MaxCachedBytes = 24 << 20;

    /// <summary>A delta this many times smaller than its object ends the search.</summary>
    private const int GoodRatio = 32;

    private readonly RepackEntries _entries;
    private readonly IObjectReader _reader;
    private readonly ObjectBuilder _builder;
    private readonly List<(int Number, DeltaEncoder Encoder)> _cache = [];
    private MemoryStream _best = new();
    private MemoryStream _attempt = new();

    private DeltaSearch(PackedObjects objects, RepackEntries entries)
    {
        _entries = entries;
        _reader = objects.OpenReader();
        _builder = new ObjectBuilder(objects.Format, MaxSizeInMemory, objects.SpillFolder, objects.Cancellation);
    }

    /// <param name="objects">The packs, the largest first.</param>
    /// <param name="ids">The objects to write, sorted, and each once.</param>
    public static void Run(PackedObjects objects, IReadOnlyList<ObjectId> ids, NewDeltas found, Operation operation)
    {
        var entries = new RepackEntries(objects, ids);
        using var search = new DeltaSearch(objects, entries);
        new PathHints(entries, search._reader, operation.Cancellation).Assign();
        var order = Enumerable.Range(0, entries.Count).ToArray();
        Array.Sort(order, (left, right) => SortKey(entries[left]).CompareTo(SortKey(entries[right])));
        for (var at = 0; at < order.Length; at++)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            operation.Observer.Progress(new ProgressReport(ClonePhase.Repacking, at, order.Length));
            if (entries[order[at]] is { Base: RepackEntry.NoBase, Size: >= MinSize and <= Limits.ObjectInMemory })
            {
                search.FindBase(order[at], order.AsSpan(Math.Max(0, at - MaxLookBack)..at), found);
            }
        }
    }

    public void Dispose()
    {
        _reader.Dispose();
        _builder.Dispose();
        _best.Dispose();
        _attempt.Dispose();
    }

    // Objects that no walk reached, such as blobs that a partial clone fetched later, are ordered by size.
    private static (byte Kind, int Name, int Path, int Age, long Size) SortKey(in RepackEntry entry) =>
        ((byte)entry.Kind, entry.NameHash, entry.PathHash, entry.Age, -entry.Size);

    private static bool IsWorthTrying(in RepackEntry target, in RepackEntry source, long maxLength)
    {
        // Different files that are both in the largest pack have been compared before, by the server or by this.
        var isSameFile = target.PathHash != 0 && target.PathHash == source.PathHash;
        return (isSameFile || !(target.IsFromFirstPack && source.IsFromFirstPack)) &&
            source.Size <= Limits.ObjectInMemory && target.Size - source.Size < maxLength;
    }

    private void FindBase(int number, ReadOnlySpan<int> earlier, NewDeltas found)
    {
        ref var target = ref _entries[number];
        var maxLength = Math.Min((target.Size / 2) - target.Id.Bytes.Length, MaxDeltaLength);
        var tries = _builder.IsLarge(target.Size) ? WindowForLargeObjects : Window;
        ObjectData? content = null;
        var chosen = RepackEntry.NoBase;
        for (var at = earlier.Length - 1; at >= 0 && tries > 0; at--)
        {
            ref var source = ref _entries[earlier[at]];
            if (source.Kind != target.Kind || source.NameHash != target.NameHash)
            {
                break;
            }

            if (!IsWorthTrying(target, source, maxLength) || !CanAttach(number, earlier[at]))
            {
                continue;
            }

            tries--;
            if (EncoderOf(earlier[at]).TryEncode(content ??= Load(number), maxLength, _attempt))
            {
                (_best, _attempt) = (_attempt, _best);
                (chosen, maxLength) = (earlier[at], _best.Length - 1);
                tries = _best.Length * GoodRatio <= target.Size ? 0 : tries;
            }
        }

        _builder.Pool.Release(content ?? default);
        if (chosen != RepackEntry.NoBase)
        {
            ref var root = ref _entries[_entries.RootOf(chosen, out var depth)];
            root.Height = Math.Max(root.Height, depth + 1 + target.Height);
            target.Base = chosen;
            found.Add(target.Id, _entries[chosen].Id, _best.GetBuffer().AsSpan(0, (int)_best.Length));
        }
    }

    /// <summary>Whether the delta would make neither a cycle nor too long a chain.</summary>
    private bool CanAttach(int target, int source) => _entries.RootOf(source, out var depth) != target &&
        depth + 1 + _entries[target].Height <= RepackEntries.MaxDepth;

    private DeltaEncoder EncoderOf(int number)
    {
        if (_cache.Find(cached => cached.Number == number).Encoder is { } encoder)
        {
            return encoder;
        }

        // A base in a temporary file counts with its full size, so that it leaves the disk when the next one comes.
        while (_cache.Count > Window || _cache.Sum(cached => cached.Encoder.Footprint) > MaxCachedBytes)
        {
            _builder.Pool.Release(_cache[0].Encoder.Source);
            _cache.RemoveAt(0);
        }

        _cache.Add((number, new DeltaEncoder(Load(number))));
        return _cache[^1].Encoder;
    }

    private ObjectData Load(int number) => _builder.Copy(_reader, _entries[number].Id, out _) ??
        throw CloneException.Corrupt($"The object {_entries[number].Id} is missing.");
}
