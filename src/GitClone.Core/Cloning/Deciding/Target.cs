using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>What happens to a HEAD, an index and files that someone has changed.</summary>
internal enum LocalWorkRule
{
    /// <summary>They stay as they are, as when a clone is only resumed.</summary>
    Leave,

    /// <summary>They move forward where that loses nothing, and otherwise block the run.</summary>
    FastForward,

    /// <summary>They are saved under refs/kept, and replaced.</summary>
    Reset,
}

/// <summary>
/// What a folder should become. It is made from the options or from the clone's own config, and no later step knows
/// which.
/// </summary>
internal abstract class Target(ClonePlan plan)
{
    /// <summary>The folder, the remote, and the options that apply to every kind of run.</summary>
    public ClonePlan Plan => plan;

    public LocalWorkRule LocalWork => plan.Options.IfExists switch
    {
        ExistingClone.Reset => LocalWorkRule.Reset,
        ExistingClone.Update => LocalWorkRule.FastForward,
        _ => LocalWorkRule.Leave,
    };

    /// <summary>A ref moves wherever the remote's is, even where its refspec has no '+'.</summary>
    public required bool ForcesRefs { get; init; }

    public required HistoryTarget History { get; init; }

    public required SubmoduleTarget Submodules { get; init; }

    /// <summary>The folders of the sparse checkout. Null leaves it to the clone's own patterns.</summary>
    public IReadOnlyList<string>? SparseFolders { get; init; }

    /// <summary>A clone that was made without a checkout gets one.</summary>
    public bool AddsCheckout { get; init; }

    /// <summary>The options with which a later run finishes an unfinished clone. Null keeps the stored ones.</summary>
    public CloneOptions? OptionsToStore { get; init; }

    public abstract RefSelector SelectorFor(CloneSnapshot clone);

    /// <summary>Whether a local ref that the selection lacks is deleted.</summary>
    public abstract bool IsStale(RefEntry entry, RefSelection selection, CloneSnapshot clone);

    public abstract ConfigEdits ConfigFor(RefSelection selection, CloneSnapshot clone);

    /// <summary>A warning for each option that the run accepts and does not apply.</summary>
    public abstract IEnumerable<Warning> Unapplied(Advertisement server, CloneSnapshot clone, CommitGraph graph);

    /// <summary>All the refs of a mirror count as the remote's, since every fetch replaces them.</summary>
    public bool IsMirror(CloneSnapshot clone) =>
        clone.HasCompleteHistory && plan.Options.Bare && clone.Own.GetBool(plan.RemoteKey("mirror")) == true;
}

/// <summary>How much of the history the folder should have.</summary>
/// <param name="Filter">The filter that fetches use.</param>
internal sealed record HistoryTarget(HistoryLimit Limit, ObjectFilter? Filter)
{
    /// <summary>The limit applies to all history, as in a fresh clone, and not only to what is new.</summary>
    public bool IsExact { get; init; }

    public bool RejectsShallowSource { get; init; }

    /// <summary>Whether a submodule's commit is fetched without its history. Null: only into a shallow clone.</summary>
    public bool? HasShallowPin { get; init; }
}

/// <summary>Which submodules the folder should have.</summary>
/// <param name="Recurses">The active submodules are cloned and moved.</param>
internal sealed record SubmoduleTarget(bool Recurses)
{
    /// <summary>
    /// The settings that a fresh clone would see, where they replace what earlier runs and the user have registered.
    /// </summary>
    public GitConfig? FreshSettings { get; init; }

    /// <summary>The commit's submodules are all expected, so one that .gitmodules lacks gets a warning.</summary>
    public bool ExpectsAll { get; init; }
}
