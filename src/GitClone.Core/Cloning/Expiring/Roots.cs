using System.Text;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>The objects that a repository names in any of its work trees, apart from what has expired.</summary>
internal sealed class Roots
{
    private const int MinAbbreviation = 4;

    private static readonly string[] StateFolders = ["rebase-merge", "rebase-apply", "sequencer"];

    private Roots()
    {
    }

    /// <summary>Refs, HEADs, stashes and staged files. If one of these is absent, the clone is damaged.</summary>
    public HashSet<ObjectId> Required { get; } = [];

    /// <summary>What reflogs name. git may have pruned it.</summary>
    public HashSet<ObjectId> Logged { get; } = [];

    /// <summary>What ORIG_HEAD, a rebase, the index's extensions and the like name. It may be incomplete.</summary>
    public HashSet<ObjectId> Mentioned { get; } = [];

    /// <summary>The words in the state of a rebase or cherry-pick that may be abbreviated ids.</summary>
    public HashSet<string> Abbreviations { get; } = [];

    /// <summary>Throws CorruptData where a ref or an index can't be read.</summary>
    public static Roots Read(Repository repository, Expiry expiry)
    {
        var roots = new Roots();
        roots.AddWorkTree(repository, expiry, _ => true);
        foreach (var directory in RepositoryLayout.GitDirectories(repository))
        {
            if (RepositoryLayout.IsSameFolder(directory, repository.GitDirectory))
            {
                continue;
            }

            if (Repository.TryOpen(directory) is { } other)
            {
                roots.AddWorkTree(other, null, RefName.BelongsToWorkTree);
            }
            else if (Directory.EnumerateFiles(directory).Any())
            {
                throw CloneException.Corrupt($"The record of a work tree in '{directory}' can't be read.");
            }
        }

        roots.AddWordsIn(Path.Join(repository.CommonDirectory, "info", "grafts"), mayBeAbbreviated: false);
        return roots;
    }

    public IEnumerable<ObjectId> All() => Required.Concat(Logged).Concat(Mentioned);

    public bool Contains(ObjectId id) => Required.Contains(id) || Logged.Contains(id) || Mentioned.Contains(id);

    /// <summary>The ids that begin with one of the abbreviations.</summary>
    public IEnumerable<ObjectId> AbbreviatedAmong(IEnumerable<ObjectId> ids)
    {
        var byStart = Abbreviations.ToLookup(word => word[..MinAbbreviation]);
        return byStart.Count == 0 ? [] : ids.Where(id => id.ToString() is var hex &&
            byStart[hex[..MinAbbreviation]].Any(word => hex.StartsWith(word, StringComparison.Ordinal)));
    }

    private void AddWorkTree(Repository tree, Expiry? expiry, Func<ByteString, bool> isOwn)
    {
        // Work goes from the index to a commit on a ref, and from there to a reflog, so this order misses nothing.
        AddIndex(tree);
        var refs = tree.Refs.ListStored().Append(RepositoryLayout.ReadHead(tree));
        foreach (var entry in refs.Where(entry => entry.Target is null && isOwn(entry.Name)))
        {
            if (entry.Id.IsZero)
            {
                throw CloneException.Corrupt($"The ref '{entry.Name}' is damaged.");
            }

            if (expiry?.Includes(entry) != true)
            {
                (entry.Name.StartsWith("refs/"u8) || entry.Name == RefName.Head ? Required : Mentioned).Add(entry.Id);
            }
        }

        foreach (var entry in tree.Refs.ReadReflogEntries().Where(entry => isOwn(entry.Move.Name)))
        {
            if (expiry?.Includes(entry) != true)
            {
                Logged.UnionWith(new[] { entry.Move.From, entry.Move.To }.Where(id => !id.IsZero));
            }

            if (entry.Move.Name == Expiry.Stash && !entry.Move.To.IsZero)
            {
                Required.Add(entry.Move.To);
            }
        }

        AddState(tree.GitDirectory);
    }

    private void AddIndex(Repository tree)
    {
        var index = new IndexFile(tree.GitDirectory, tree.Format, ignoresDamage: true);
        if (index.IsDamaged)
        {
            throw CloneException.Corrupt($"The index in '{tree.GitDirectory}' is damaged.");
        }

        foreach (var entry in index.Entries.Where(entry => !entry.IsSubmodule))
        {
            (entry.IsIntentToAdd ? Mentioned : Required).Add(entry.Id);
        }

        Mentioned.UnionWith(index.CacheTree?.Trees() ?? []);
        Mentioned.UnionWith(index.ResolveUndoIds());
    }

    // git keeps inventing files such as MERGE_AUTOSTASH, so every file that is named like them is searched.
    private void AddState(string gitDirectory)
    {
        foreach (var path in Directory.GetFiles(gitDirectory))
        {
            if (Path.GetFileName(path).All(symbol => char.IsAsciiLetterUpper(symbol) || symbol is '_' or '-'))
            {
                AddWordsIn(path, mayBeAbbreviated: false);
            }
        }

        var folders = StateFolders.Select(name => Path.Join(gitDirectory, name)).Where(Directory.Exists);
        foreach (var path in folders.SelectMany(Directory.GetFiles))
        {
            AddWordsIn(path, mayBeAbbreviated: true);
        }
    }

    private void AddWordsIn(string path, bool mayBeAbbreviated)
    {
        var digits = "0123456789abcdef"u8;
        ReadOnlySpan<byte> rest = PlainFile.Read(path);
        while (rest.IndexOfAny(digits) is >= 0 and var start)
        {
            rest = rest[start..];
            var word = rest.IndexOfAnyExcept(digits) is >= 0 and var end ? rest[..end] : rest;
            rest = rest[word.Length..];
            if (ObjectId.TryParse(word, out var id) && !id.IsZero)
            {
                Mentioned.Add(id);
            }
            else if (mayBeAbbreviated && word.Length >= MinAbbreviation)
            {
                Abbreviations.Add(Encoding.ASCII.GetString(word));
            }
        }
    }
}
