using System.Diagnostics.CodeAnalysis;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>What 'git clone' would make with the command's options. A first clone and a reset aim at it.</summary>
internal sealed class OptionsTarget : Target
{
    private readonly bool _isLocalCopy;

    /// <param name="own">The repository's own config.</param>
    /// <param name="isLocalCopy">A fresh clone would link or copy the source's files, whatever the limit.</param>
    [SetsRequiredMembers]
    public OptionsTarget(ClonePlan plan, GitConfig own, bool isLocalCopy)
        : base(plan)
    {
        var options = plan.Options;
        _isLocalCopy = isLocalCopy;
        ForcesRefs = true;
        History = new HistoryTarget(isLocalCopy ? default : plan.Limit, CloneConfig.FilterOf(plan, own) ?? plan.Filter)
        {
            IsExact = true,
            RejectsShallowSource = options.RejectShallow == true,
            HasShallowPin = options.ShallowSubmodules == true,
        };
        Submodules = new SubmoduleTarget(options.RecurseSubmodules)
        {
            FreshSettings = LocalWork == LocalWorkRule.Reset ? plan.Settings : null,
            ExpectsAll = true,
        };
        SparseFolders = options.Sparse ? options.SparsePath : null;
        AddsCheckout = true;
        OptionsToStore = options;
    }

    // Only the remote's list can show that a tag which is not recorded is no work of the user's.
    public override RefSelector SelectorFor(CloneSnapshot clone) => new CloneSelector(Plan)
    {
        ListsTags = clone.Refs.Any(entry => entry.Name.StartsWith(RefName.Tags) && !clone.Fetched.Contains(entry)),
    };

    public override bool IsStale(RefEntry entry, RefSelection selection, CloneSnapshot clone)
    {
        var resets = LocalWork == LocalWorkRule.Reset;
        if (IsMirror(clone))
        {
            return true;
        }

        if (entry.Name.StartsWith(RefName.Branches) && !Plan.Options.Mirror)
        {
            // Local branches stay. In a bare clone, those that came from the remote go with the remote's.
            return Plan.Options.Bare && (clone.Fetched.Contains(entry) || (resets && !clone.Fetched.Exists));
        }

        return Plan.IsTracking(entry.Name) || clone.Fetched.Contains(entry) ||
            (resets && (entry.Name.StartsWith(RefName.Tags) || selection.Prunes(entry)));
    }

    public override ConfigEdits ConfigFor(RefSelection selection, CloneSnapshot clone)
    {
        var edits = new ConfigEdits(clone.Own);
        var config = new CloneConfig(Plan, edits);
        config.SetGiven();
        LfsOverrides.Remove(Plan, clone.Own, edits);
        config.ForgetOtherRemote();
        config.SetOptions();
        config.SetRemote(selection, History.Filter);
        config.SetSparseCheckout(clone);
        config.SetUpstream(selection.Head?.Branch);
        return edits;
    }

    public override IEnumerable<Warning> Unapplied(Advertisement server, CloneSnapshot clone, CommitGraph graph)
    {
        var unused = new UnusedOptions(this, clone);
        unused.CheckAsGitWould(_isLocalCopy, server);
        unused.CheckLfsOverrides();
        if (clone.HasCompleteHistory && Plan.Options.Submodule is null)
        {
            unused.CheckWhatResetKeeps();
        }

        return unused.Warnings;
    }
}
