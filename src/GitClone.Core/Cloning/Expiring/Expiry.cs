using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>The refs and reflog entries that have outlived the retention period.</summary>
/// <param name="Refs">Sorted by name.</param>
/// <param name="Cutoff">Reflog entries of this second or earlier go.</param>
/// <param name="BranchesInUse">Those of other work trees, which keep their reflogs.</param>
internal sealed record Expiry(IReadOnlyList<RefEntry> Refs, long Cutoff, IReadOnlySet<ByteString> BranchesInUse)
{
    /// <summary>The entries of its reflog are the stashes.</summary>
    public static ByteString Stash { get; } = "refs/stash"u8;

    public IEnumerable<RefEntry> Branches => Refs.Where(entry => entry.Name.StartsWith(RefName.Branches));

    /// <summary>A ref that someone has moved since it was judged is not included.</summary>
    public bool Includes(RefEntry entry) => SortedRefs.Find(Refs, entry.Name)?.Id == entry.Id;

    public bool Includes(ReflogEntry entry) => SortedRefs.Contains(Refs, entry.Move.Name) ||
        (entry.Time <= Cutoff && entry.Move.Name != Stash && !BranchesInUse.Contains(entry.Move.Name));

    /// <summary>Deletes none of the refs if one of them has moved.</summary>
    public void DeleteRefs(LocalClone clone, HostEnvironment host)
    {
        var transaction = new RefTransaction
        {
            Deleted = [.. Refs.Select(entry => entry.Name)],
            Expected = Refs,
            Message = "expire",
        };
        var isBare = RepositoryLayout.IsBare(clone.Repository);
        clone.Repository.Refs.Commit(transaction, ReflogPolicy.From(clone.Settings, isBare, host));
    }

    /// <summary>Removes the settings of the deleted branches, so that a new one of that name starts afresh.</summary>
    public void ForgetBranches(LocalClone clone)
    {
        var names = Branches.Select(entry => entry.Name).ToHashSet();
        if (names.Count == 0)
        {
            return;
        }

        var sections = names.Select(name => $"branch.{BranchName.Short(name)}.").ToHashSet();
        var edits = new ConfigEdits(clone.Own);
        foreach (var key in clone.Own.Entries.Select(entry => entry.Key))
        {
            if (sections.Contains(key[..^ConfigKey.Name(key).Length]))
            {
                edits.Set(key);
            }
        }

        ConfigFiles.Write(edits, clone.Repository);
        var fetched = FetchedRefs.Read(clone.Repository.GitDirectory);
        var remaining = fetched.Refs.Where(entry => !names.Contains(entry.Name)).ToHashSet();
        (fetched with { Refs = remaining }).Write(clone.Repository.GitDirectory);
    }
}
