using System.Globalization;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.State;

/// <summary>A ref as it is now, which a run must save before it replaces it.</summary>
/// <param name="IsLocalWork">The user did not ask for it to be kept, and must be told where it is.</param>
internal sealed record RefToKeep(RefEntry Entry, bool IsLocalWork);

/// <summary>Saves what a run is about to replace under refs/kept/&lt;UTC time&gt;/.</summary>
internal sealed class KeptRefs(Repository repository, ReflogPolicy reflog, KeptLfsContent lfs, ICloneObserver observer)
{
    /// <summary>In a clone's config, it keeps git from pruning the saved refs.</summary>
    public const string ProtectingRefspec = "^refs/kept/*";

    private readonly List<ByteString> _names = [];
    private readonly HashSet<ByteString> _listed = [];
    private Dictionary<(ByteString Suffix, ObjectId Id), ByteString>? _saved;
    private ByteString? _folder;

    public static ReadOnlySpan<byte> Prefix => "refs/kept/"u8;

    /// <summary>The refs that this run has saved, or the run that it finishes.</summary>
    public IReadOnlyList<ByteString> Names => _names;

    /// <summary>Is told of every ref that is saved, also under a name that it had already.</summary>
    public SavedRefs? Saved { private get; init; }

    public static RefToKeep Stash(ObjectId commit) => new(new RefEntry("refs/stash"u8, commit), IsLocalWork: true);

    public void Save(IReadOnlyList<RefToKeep> refs)
    {
        if (refs.Count == 0)
        {
            return;
        }

        // A run that was killed may have saved some already.
        _saved ??= repository.Refs.ReadAll().Where(kept => kept.Name.StartsWith(Prefix)).DistinctBy(KeyOf)
            .ToDictionary(KeyOf, kept => kept.Name);
        List<RefEntry> added = [];
        List<ByteString> localWork = [];
        List<ByteString> names = [];
        foreach (var (entry, isLocalWork) in refs)
        {
            if (!_saved.TryGetValue((SuffixOf(entry), entry.Id), out var name))
            {
                name = NewName(SuffixOf(entry));
                _saved[(SuffixOf(entry), entry.Id)] = name;
                added.Add(new RefEntry(name, entry.Id, entry.Peeled));
            }

            Saved?.Add(new RefEntry(name, entry.Id));
            if (_listed.Add(name))
            {
                names.Add(name);
                if (isLocalWork)
                {
                    localWork.Add(name);
                }
            }
        }

        if (added.Count > 0)
        {
            lfs.Keep([.. refs.Select(kept => kept.Entry)]);
            repository.Refs.Commit(new RefTransaction { Unlogged = added, Message = "keep" }, reflog);
        }

        _names.AddRange(names);
        WarnOf(localWork);
    }

    /// <summary>Lists and names the local work that an interrupted run has saved.</summary>
    public void Report(IEnumerable<ByteString> names)
    {
        var unlisted = names.Where(_listed.Add).ToList();
        _names.AddRange(unlisted);
        WarnOf(unlisted);
    }

    private static ByteString SuffixOf(RefEntry entry) =>
        entry.Name.StartsWith("refs/"u8) ? ByteString.FromBytes(entry.Name.Span["refs/".Length..]) : entry.Name;

    private static (ByteString, ObjectId) KeyOf(RefEntry kept)
    {
        var rest = kept.Name.Span[Prefix.Length..];
        return (ByteString.FromBytes(rest[(rest.IndexOf((byte)'/') + 1)..]), kept.Id);
    }

    private void WarnOf(List<ByteString> localWork)
    {
        if (localWork.Count > 0)
        {
            var hasStash = localWork.Exists(name => name.Span.EndsWith("/stash"u8));
            observer.Warning(
                $"Local work is saved as {ServerText.List(localWork)}." +
                (hasStash ? " 'git stash apply <ref>' restores a stash." : ""));
        }
    }

    // Two runs in one second get two folders, and so does a name that one run saves twice.
    private ByteString NewName(ByteString suffix)
    {
        if (_folder is not { } folder || _listed.Contains(folder + suffix))
        {
            var time = DateTime.UtcNow.ToString("yyyyMMdd'T'HHmmss'Z'", CultureInfo.InvariantCulture);
            folder = Prefix + ByteString.FromText($"{time}/");
            for (var number = 2; _saved!.Values.Any(name => name.StartsWith(folder.Span)); number++)
            {
                folder = Prefix + ByteString.FromText($"{time}-{number}/");
            }

            _folder = folder;
        }

        return folder + suffix;
    }
}
