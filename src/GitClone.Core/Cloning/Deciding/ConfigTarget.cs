using System.Diagnostics.CodeAnalysis;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>
/// What 'git pull' would make of a clone, going by its own config. An update aims at it, and so do a reset that has
/// no clone options and a clone that only lacks its checkout.
/// </summary>
internal sealed class ConfigTarget : Target
{
    /// <param name="own">The repository's own config.</param>
    [SetsRequiredMembers]
    public ConfigTarget(ClonePlan plan, GitConfig own)
        : base(plan)
    {
        ForcesRefs = LocalWork == LocalWorkRule.Reset;
        var filter = CloneConfig.FilterOf(plan, own);
        History = plan.RestoredDepth is { } depth
            ? new HistoryTarget(new HistoryLimit(depth, null, null), filter) { IsExact = true }
            : new HistoryTarget(plan.Limit, filter);

        // An update also follows the submodules that an earlier run or the user has initialized.
        var hasRegistered = own.Subsections("submodule").Count > 0 || own.Get("submodule.active") is not null;
        Submodules = new SubmoduleTarget(plan.Options.RecurseSubmodules || (plan.Refreshes && hasRegistered))
        {
            ExpectsAll = !plan.Refreshes,
        };
    }

    public override RefSelector SelectorFor(CloneSnapshot clone)
    {
        if (clone.Commit is not null || clone.Refs.Any(entry => entry.Name.StartsWith(RefName.Branches)))
        {
            return new PullSelector(Plan, ForcesRefs, clone);
        }

        // A clone of a repository that was empty has nothing to follow, so it gets what a new clone would.
        var noTags = Plan.Options.NoTags || clone.Own.Get(Plan.RemoteKey("tagOpt")) == "--no-tags";
        return new CloneSelector(Plan with { Options = Plan.Options with { NoTags = noTags } });
    }

    public override bool IsStale(RefEntry entry, RefSelection selection, CloneSnapshot clone)
    {
        if (entry.Name.StartsWith(RefName.Branches) && !Plan.Options.Mirror)
        {
            // Local branches stay. In a bare clone, those that came from the remote go with the remote's.
            var cameFromRemote = clone.Fetched.Contains(entry) || (ForcesRefs && !clone.Fetched.Exists);
            return Plan.Options.Bare && cameFromRemote && selection.Prunes(entry);
        }

        return !selection.IsAsCloned && selection.Prunes(entry);
    }

    public override ConfigEdits ConfigFor(RefSelection selection, CloneSnapshot clone)
    {
        var edits = new ConfigEdits(clone.Own);
        if (selection is { IsAsCloned: true, FetchRefspec: { } refspec } && !Plan.Options.Bare &&
            clone.Own.Get(Plan.RemoteKey("fetch")) is null)
        {
            edits.Set(Plan.RemoteKey("fetch"), refspec);
        }

        if (selection is { IsAsCloned: true, Head.Id: not null })
        {
            new CloneConfig(Plan, edits).SetUpstream(selection.Head.Branch);
        }

        return edits;
    }

    public override IEnumerable<Warning> Unapplied(Advertisement server, CloneSnapshot clone, CommitGraph graph)
    {
        var unused = new UnusedOptions(this, clone);
        if (Plan is { IsFromClone: false, Options.Submodule: null })
        {
            unused.CheckWhatUpdateKeeps(graph);
        }

        return unused.Warnings;
    }
}
