using GitClone.Core.Cloning.Planning;
using GitClone.Core.Configuration;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.State;

internal enum FolderContent
{
    Nothing,

    /// <summary>An interrupted clone that has not finished its fetch and refs.</summary>
    PartialHistory,

    /// <summary>An interrupted clone that lacks some files, LFS objects or submodules.</summary>
    UnfinishedCheckout,

    FinishedClone,
}

/// <summary>
/// What a folder holds, and what the run will therefore do with it. Finding that out changes nothing.
/// </summary>
/// <param name="Plan">The command's plan, fitted to what is there.</param>
/// <param name="Policy">Null where the clone is skipped.</param>
/// <param name="Repository">Null unless the folder has a complete history.</param>
internal sealed record Destination(ClonePlan Plan, Policy? Policy, FolderContent Content, Repository? Repository = null)
{
    /// <summary>
    /// The folder is an empty submodule whose repository is still in the superproject's git directory.
    /// </summary>
    public bool LacksWorkTree { get; private init; }

    /// <summary>
    /// Resuming leaves alone the HEAD and the files that someone has put into an interrupted clone. If there are any,
    /// the update or reset that was asked for must follow.
    /// </summary>
    public bool NeedsSecondPass { get; private init; }

    public PlannedAction Action => this switch
    {
        { Policy: null } => PlannedAction.Skip,
        { Content: FolderContent.Nothing } => PlannedAction.Clone,
        { Policy.Resets: true } => PlannedAction.Reset,
        { NeedsSecondPass: true, Plan.Command.IfExists: ExistingClone.Reset } => PlannedAction.Reset,
        { Content: FolderContent.FinishedClone } => PlannedAction.Update,
        _ => PlannedAction.Resume,
    };

    /// <summary>Throws where the folder is not for this command.</summary>
    /// <param name="findRedirect">Where a URL leads now. Null where the network must not be used.</param>
    public static Destination Inspect(
        ClonePlan plan,
        Planner planner,
        ConfigLoader configs,
        Operation operation,
        Func<GitUrl, GitConfig, GitUrl?>? findRedirect)
    {
        var clones = new ExistingClones(configs, operation.Host, findRedirect);
        var updates = plan.Options.IfExists is ExistingClone.Update or ExistingClone.Reset;
        var isSubmodule = plan.Options.Submodule is not null;
        var (content, gitDirectory) = FindInterrupted(plan);
        if (content == FolderContent.PartialHistory || (content == FolderContent.UnfinishedCheckout && !updates))
        {
            var stored = StateFolder.ReadOptions(gitDirectory, configs.Load(), operation.Host);
            plan = isSubmodule ? plan : InterruptedClones.Adopt(plan, stored, planner, clones, operation);
            return content == FolderContent.PartialHistory
                ? new(plan, Policy.NewClone, content)
                {
                    NeedsSecondPass = updates && IsResumeTooLittle(plan, gitDirectory),
                }
                : new(
                    plan,
                    Policy.Finish,
                    content,
                    Repository.TryOpen(gitDirectory) ?? throw Damaged("it is no repository"));
        }

        var repository = plan.Options.IfExists == ExistingClone.Error
            ? null
            : Repository.TryOpen(plan.Options.HasNoGitFile ? plan.GitDirectory : plan.Path);
        var lacksWorkTree = repository is null && isSubmodule && updates &&
            (content == FolderContent.UnfinishedCheckout || FolderClaim.IsAbsentOrEmpty(plan.Path));
        repository ??= lacksWorkTree ? Repository.TryOpen(plan.GitDirectory) : null;
        if (repository is null)
        {
            return content == FolderContent.UnfinishedCheckout ? throw Damaged("it is no repository")
                : plan.MustResume ? throw NotInterrupted(plan.Path)
                : new(plan, Policy.NewClone, FolderContent.Nothing);
        }

        var policy = !updates ? null
            : plan.Options.IfExists == ExistingClone.Update ? Policy.Update
            : plan.IsFromClone ? Policy.ResetToUpstream
            : Policy.Reset;
        content = content == FolderContent.Nothing ? FolderContent.FinishedClone : content;
        return new(clones.Adopt(plan, repository), policy, content, repository)
        {
            LacksWorkTree = lacksWorkTree,
        };
    }

    /// <summary>How far the interrupted clone at the plan's destination has come; Nothing if there is none.</summary>
    public static (FolderContent Content, string GitDirectory) FindInterrupted(ClonePlan plan)
    {
        var found = StateFolder.Find(plan.Path) ??
            (plan.Options.SeparateGitDir is { } separate ? StateFolder.Find(separate) : null);
        return found is null || !StateFolder.HasOptionsIn(found) ? (FolderContent.Nothing, plan.GitDirectory)
            : StateFolder.IsMarkedIn(found, Milestone.HistoryComplete) ? (FolderContent.UnfinishedCheckout, found)
            : (FolderContent.PartialHistory, found);
    }

    public static CloneException NotInterrupted(string path) => new(
        ErrorId.NotResumable,
        $"'{path}' holds no interrupted clone. Name the folder of one, or start a clone with Invoke-GitClone.");

    public static CloneException Damaged(string reason) => new(
        ErrorId.NotResumable,
        $"The clone was damaged after its history was complete: {reason}. Save your changes, " +
        "delete it and clone again.");

    public CloneStatus StatusAfter(bool hasChanged) => Content switch
    {
        FolderContent.Nothing => CloneStatus.Cloned,
        FolderContent.FinishedClone => hasChanged ? CloneStatus.Updated : CloneStatus.UpToDate,
        _ => CloneStatus.Resumed,
    };

    private static bool IsResumeTooLittle(ClonePlan plan, string gitDirectory) =>
        (Repository.TryOpen(gitDirectory) is { } repository && RepositoryLayout.HasIndex(repository)) ||
        (plan.Command.RecurseSubmodules && !plan.Options.RecurseSubmodules) ||
        (plan.Command.IfExists == ExistingClone.Reset && plan.ChecksOut && Directory.Exists(plan.Path) &&
            Directory.EnumerateFileSystemEntries(plan.Path).Any(entry => Path.GetFileName(entry) != ".git"));
}
