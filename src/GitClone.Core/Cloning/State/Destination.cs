using GitClone.Core.Cloning.Planning;
using GitClone.Core.Configuration;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.State;

/// <summary>
/// What a folder holds, and what the run will therefore do with it. Finding that out changes nothing.
/// </summary>
/// <param name="Plan">The command's plan, fitted to what is there.</param>
/// <param name="Repository">Null unless the folder has a complete history.</param>
internal sealed record Destination(ClonePlan Plan, FolderState State, Repository? Repository = null)
{
    /// <summary>
    /// The folder is an empty submodule whose repository is still in the superproject's git directory.
    /// </summary>
    public bool LacksWorkTree { get; private init; }

    public PlannedAction Action => (State, Plan.Options.IfExists) switch
    {
        (FolderState.Empty, _) => PlannedAction.Clone,
        (FolderState.PartialHistory, ExistingClone.Reset) when !HasOtherFiles() => PlannedAction.Resume,
        (_, ExistingClone.Reset) => PlannedAction.Reset,
        (FolderState.PartialHistory or FolderState.CheckoutDue, _) => PlannedAction.Resume,
        (_, ExistingClone.Update) => PlannedAction.Update,
        _ => PlannedAction.Skip,
    };

    /// <summary>Throws where the folder is not for this command.</summary>
    public static Destination Inspect(
        ClonePlan plan, Planner planner, ExistingClones clones, ConfigLoader configs, Operation operation)
    {
        var isSubmodule = plan.Options.Submodule is not null;
        var found = StateFolder.Find(plan.Path) ??
            (plan.Options.SeparateGitDir is { } separate ? StateFolder.Find(separate) : null);
        var state = found is null ? FolderState.Finished : StateFolder.StateOf(found);
        if (state == FolderState.PartialHistory && plan.Options.FetchOnly)
        {
            throw CloneException.Blocked("It was interrupted before it had any refs to fetch into.", Remedy.Resume);
        }

        if (state == FolderState.PartialHistory || (state == FolderState.CheckoutDue && !plan.Refreshes))
        {
            var stored = StateFolder.ReadOptions(found!, configs.Load(), operation.Host);
            plan = isSubmodule ? plan : InterruptedClones.Adopt(plan, stored, planner, clones, operation);
            return state == FolderState.PartialHistory
                ? new(plan, state)
                : new(plan, state, Repository.TryOpen(found!) ?? throw Damaged("it is no repository"));
        }

        Func<string, Repository?> open = plan.Refreshes ? Repository.TryOpenDamaged : Repository.TryOpen;
        var repository = plan.Options.IfExists == ExistingClone.Error
            ? null
            : open(plan.Options.HasNoGitFile ? plan.GitDirectory : plan.Path);
        var lacksWorkTree = repository is null && isSubmodule && plan.Refreshes &&
            (state == FolderState.CheckoutDue || FolderClaim.IsAbsentOrEmpty(plan.Path));
        repository ??= lacksWorkTree ? open(plan.GitDirectory) : null;
        if (repository is null)
        {
            return state == FolderState.CheckoutDue ? throw Damaged("it is no repository")
                : plan.MustResume ? throw NotInterrupted(plan.Path)
                : new(plan, FolderState.Empty);
        }

        // A submodule's superproject knows its URL.
        if (repository.HasDamagedConfig && !plan.Options.Force && !isSubmodule)
        {
            throw HasDamagedConfig(repository);
        }

        return new(clones.Adopt(plan, repository), state, repository) { LacksWorkTree = lacksWorkTree };
    }

    public static CloneException NotInterrupted(string path) => new(
        ErrorId.NotResumable,
        $"'{path}' holds no interrupted clone. Name the folder of one, or start a clone with Invoke-GitClone.");

    public static CloneException Damaged(string reason) => new(
        ErrorId.NotResumable,
        $"The clone was damaged after its history was complete: {reason}. Update-GitClone mends what it can.");

    public static CloneException HasDamagedConfig(Repository repository) => new(
        ErrorId.CorruptData,
        $"The config of the clone in '{repository.GitDirectory}' is damaged, so its remote and settings are not " +
        "known. Invoke-GitClone with its URL, -IfExists Reset and -Force makes the config anew.");

    public CloneStatus StatusAfter(bool hasChanged) => State switch
    {
        FolderState.Empty => CloneStatus.Cloned,
        FolderState.PartialHistory or FolderState.CheckoutDue when !Plan.Options.FetchOnly => CloneStatus.Resumed,
        _ => hasChanged ? CloneStatus.Updated : CloneStatus.UpToDate,
    };

    // Someone has put files into a clone that has not begun its checkout.
    private bool HasOtherFiles() => File.Exists(Path.Join(Plan.GitDirectory, "index")) ||
        (Plan.ChecksOut && Directory.Exists(Plan.Path) &&
            Directory.EnumerateFileSystemEntries(Plan.Path).Any(entry => Path.GetFileName(entry) != ".git"));
}
