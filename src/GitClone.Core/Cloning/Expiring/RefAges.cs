using System.Globalization;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>Finds the refs that may expire, and when each was last in use. All other refs are the user's.</summary>
/// <param name="start">The clone before this run.</param>
/// <param name="known">What earlier runs found out from reflog entries that have expired since.</param>
internal sealed class RefAges(
    ClonePlan plan, LocalClone clone, CloneSnapshot start, IReadOnlyDictionary<ByteString, RefUse> known, long now)
{
    private const string TimeFormat = "yyyyMMdd'T'HHmmss'Z'";

    /// <summary>While one of these exists, git will return to a branch that HEAD does not name.</summary>
    private static readonly string[] SignsOfAbsence = ["rebase-merge", "rebase-apply", "BISECT_START"];

    private readonly IRefStore _refs = clone.Repository.Refs;

    /// <summary>What the next run can't learn from names and reflogs.</summary>
    public Dictionary<ByteString, RefUse> Uses { get; } = [];

    /// <param name="saved">The refs that this run has saved.</param>
    public Expiry Judge(long cutoff, IReadOnlyList<ByteString> saved)
    {
        var all = _refs.ReadAll();
        var elsewhere = RepositoryLayout.BranchesOfOtherWorkTrees(clone.Repository);
        var head = _refs.Read(RefName.Head)?.Target;
        HashSet<ByteString?> inUse = [head, .. elsewhere, .. saved];
        inUse.UnionWith(all.Select(entry => entry.Target).Concat(LocalUpstreams()));
        List<RefEntry> expired = [];
        foreach (var (entry, lastUse) in KeptRefsAmong(all, [.. saved]).Concat(BranchesOfResets(all, head)))
        {
            if (lastUse <= cutoff && !inUse.Contains(entry.Name))
            {
                expired.Add(entry);
            }
        }

        var isAway = RepositoryLayout.GitDirectories(clone.Repository)
            .Any(directory => Array.Exists(SignsOfAbsence, sign => Path.Exists(Path.Join(directory, sign))));
        expired.RemoveAll(entry => isAway && entry.Name.StartsWith(RefName.Branches));
        return new Expiry(SortedRefs.From(expired), cutoff, elsewhere);
    }

    // The folder is the time, perhaps with a dash and a number. The user may have put other names there.
    private static long? TimeInName(ByteString kept)
    {
        var parts = kept.ToText().Split('/') is [_, _, var folder, _, ..] ? folder.Split('-') : [];
        var isOurs = parts is [_] || (parts is [_, var number] && number.All(char.IsAsciiDigit));
        return isOurs && DateTimeOffset.TryParseExact(
            parts[0], TimeFormat, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
            ? time.ToUnixTimeSeconds()
            : null;
    }

    private static bool IsByReset(ReflogEntry entry) => entry.Message == $"reset: moving to {entry.Move.To}";

    private static bool IsByClone(ReflogEntry entry) =>
        entry.Message.StartsWith("clone: from ", StringComparison.Ordinal);

    private static bool IsByRun(ReflogEntry entry) =>
        IsByReset(entry) || IsByClone(entry) || entry.Message == "pull: Fast-forward";

    private IEnumerable<ByteString?> LocalUpstreams() => clone.Own.Subsections("branch")
        .Where(name => clone.Own.Get($"branch.{name}.remote") == ".")
        .SelectMany(name => clone.Own.GetAll($"branch.{name}.merge"))
        .Select(name => (ByteString?)ByteString.FromText(name));

    private IEnumerable<(RefEntry, long)> KeptRefsAmong(IReadOnlyList<RefEntry> all, HashSet<ByteString> saved)
    {
        foreach (var entry in all.Where(entry => entry.Name.StartsWith(KeptRefs.Prefix) && entry.Target is null))
        {
            if (TimeInName(entry.Name) is not { } time)
            {
                continue;
            }

            // Work that is saved a second time keeps its first name, but its days start again.
            var isSavedAgain = saved.Contains(entry.Name) && start.Find(entry.Name) is not null;
            if ((isSavedAgain ? new RefUse(entry.Id, now) : known.GetValueOrDefault(entry.Name)) is { } use)
            {
                Uses[entry.Name] = use;
                time = Math.Max(time, use.Time);
            }

            yield return (entry, time);
        }
    }

    private IEnumerable<(RefEntry, long)> BranchesOfResets(IReadOnlyList<RefEntry> all, ByteString? head)
    {
        // The branches of a bare clone are the remote's.
        if (RepositoryLayout.IsBare(clone.Repository))
        {
            yield break;
        }

        var fetched = FetchedRefs.Read(clone.Repository.GitDirectory);
        var reflogs = _refs.ReadReflogEntries().Where(entry => entry.Move.Name.StartsWith(RefName.Branches))
            .ToLookup(entry => entry.Move.Name);
        foreach (var branch in all.Where(entry => entry.Name.StartsWith(RefName.Branches) && entry.Target is null))
        {
            List<ReflogEntry> reflog = [.. reflogs[branch.Name]];
            if (!fetched.Contains(branch) || !reflog.TrueForAll(IsByRun) || !IsMadeByReset(branch, reflog, head))
            {
                continue;
            }

            var wasCheckedOut = branch.Name == head || branch.Name == start.Head.Target;
            var noted = wasCheckedOut ? now : known.GetValueOrDefault(branch.Name)?.Time ?? 0;
            var time = reflog.Select(entry => entry.Time).Append(noted).Max();
            Uses[branch.Name] = new RefUse(branch.Id, time);
            if (start.Find(branch.Name)?.Id == branch.Id)
            {
                yield return (branch, time);
            }
        }
    }

    // The record of fetched refs is not proof enough, since it also lists the user's branches that an update moved.
    private bool IsMadeByReset(RefEntry branch, List<ReflogEntry> reflog, ByteString? head)
    {
        var before = start.Find(branch.Name);
        if (before is null)
        {
            return branch.Name == head && plan.Options.IfExists == ExistingClone.Reset;
        }

        if (known.GetValueOrDefault(branch.Name) is { } use &&
            (use.Id == before.Id || reflog.Exists(entry => entry.Move.From == use.Id)))
        {
            return true;
        }

        // The first run of a command that resets is a clone.
        return reflog is [.., { Move.From.IsZero: true } first] &&
            (IsByReset(first) || (IsByClone(first) && plan.ResetsToOptions));
    }
}
