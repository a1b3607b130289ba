using System.Diagnostics;
using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Resume;
using GitClone.Core.Cloning.Steps;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Cloning.Updating;

namespace GitClone.Core.Cloning;

/// <summary>
/// One clone, from its plan to its outcome. Every step can run twice, so a resumed clone is the same pass over a folder
/// that already holds something.
/// </summary>
internal static class CloneRun
{
    private const string HistoryComplete = "history-complete";

    public static CloneOutcome Start(ClonePlan plan, CloneServices services, Operation operation)
    {
        var started = Stopwatch.GetTimestamp();
        operation.Cancellation.ThrowIfCancellationRequested();
        var outcome = ExistingCloneRun.TryRun(plan, services, operation) ?? Clone(plan, services, operation);
        return outcome with { Duration = Stopwatch.GetElapsedTime(started) };
    }

    private static CloneOutcome Clone(ClonePlan plan, CloneServices services, Operation operation)
    {
        var local = LocalSources.Find(plan, services.Configs.Load(), operation);
        using var destination = Destination.Claim(plan, operation.Host);
        var hadHistory = destination.IsResumed && destination.State.IsMarked(HistoryComplete);
        var site = new CloneSite(plan, destination.State, services, operation);
        CloneOutcome outcome;
        try
        {
            using (site)
            {
                outcome = RunSteps(site, local, destination.IsResumed, hadHistory);
            }
        }
        catch (Exception error) when (error is CloneException or IOException or UnauthorizedAccessException)
        {
            var hasHistory = destination.State.IsMarked(HistoryComplete);
            var verdict = FailureVerdict.For(
                error, plan.Path, destination.IsResumed, site.HasNewData, hasHistory, hadHistory);
            if (!verdict.KeepsFolder)
            {
                destination.Abandon(emptiesWorkTree: hasHistory);
            }

            if (verdict.Error is null)
            {
                throw;
            }

            throw verdict.Error;
        }

        destination.State.Delete();
        return outcome;
    }

    private static CloneOutcome RunSteps(CloneSite site, LocalSources local, bool isResumed, bool hadHistory)
    {
        using var workTree = new WorkTreeStep(site);
        if (hadHistory)
        {
            site.Reopen();
        }
        else
        {
            var history = new HistoryStep(site, local, workTree);
            history.ListRefs();
            history.Initialize(isResumed);
            history.AcquireObjects();
            workTree.Prepare(history.Commit);
            history.WriteRefs();
            site.State.Mark(HistoryComplete);
        }

        var outcome = site.Describe(isResumed ? CloneStatus.Resumed : CloneStatus.Cloned);
        workTree.Prepare(outcome.Commit);
        var checkout = workTree.CheckOut();
        List<PathFailure> failures = [.. checkout?.Failures ?? MirrorLfs.Fetch(site, outcome)];
        if (checkout is not null && failures.Count == 0)
        {
            failures.AddRange(PostCheckoutHook.RunOnce(site, outcome.Commit!.Value));
        }

        var submodules = checkout is null
            ? []
            : new SubmoduleStep(site, outcome, workTree.Modules).Run(checkout.Submodules, failures);
        site.ApplySharing();
        return failures.Count > 0
            ? throw FailureVerdict.CheckoutFailed(failures, "run Resume-GitClone to retry the rest")
            : outcome with { Checkout = checkout, Submodules = submodules, Transfer = site.Summarize() };
    }
}
