using System.Diagnostics;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.Reporting;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning;

/// <summary>
/// One repository's run: looks at the folder, claims it, runs the pass, and cleans up after a failure.
/// </summary>
internal static class CloneRun
{
    public static CloneOutcome Run(ClonePlan plan, CloneServices services, Operation operation)
    {
        var started = Stopwatch.GetTimestamp();
        operation.Cancellation.ThrowIfCancellationRequested();
        var destination = Destination.Inspect(plan, services.Planner, services.Configs, operation, FindRedirect);
        var outcome = destination.Policy is null
            ? CloneDescription.OfSkipped(destination.Plan, destination.Repository!, operation)
            : destination.NeedsSecondPass ? ResumeAndRunAgain(plan, destination, services, operation)
            : ClaimAndRun(destination, services, operation);
        return outcome with { Duration = Stopwatch.GetElapsedTime(started) };

        GitUrl? FindRedirect(GitUrl url, GitConfig settings) =>
            services.Transports.For(settings, plan.Options.AddressFamily, operation, plan.Origin).FindRedirect(url);
    }

    private static CloneOutcome ResumeAndRunAgain(
        ClonePlan plan, Destination destination, CloneServices services, Operation operation)
    {
        CloneOutcome? first = null;
        try
        {
            first = ClaimAndRun(destination, services, operation);
        }
        catch (CloneException error) when (error.Id == ErrorId.CheckoutFailed &&
            Destination.FindInterrupted(destination.Plan).Content == FolderContent.UnfinishedCheckout)
        {
            // A reset can move away what was in the checkout's way. Any other cause stops the second pass too.
        }

        var next = plan.Deferred is { } options
            ? new FolderPlans(services.Planner, services.Configs, operation.Host).ForUpdate(options)
            : null;
        var second = Run(next ?? plan, services, operation);
        return second with
        {
            Status = CloneStatus.Resumed,
            Transfer = (first ?? second).Transfer,
            KeptRefs = [.. first?.KeptRefs ?? [], .. second.KeptRefs],
        };
    }

    private static CloneOutcome ClaimAndRun(Destination destination, CloneServices services, Operation operation)
    {
        var seeds = SeedChoice.Open(destination.Plan, destination.Policy!, services.Configs.Load(), operation);

        // A folder that exists may be refused, or may name a proxy in its own config. Its pass connects instead.
        if (destination is { Content: FolderContent.Nothing, Plan: var plan } && !Path.Exists(plan.Path))
        {
            services.Transports.For(plan.Settings, plan.Options.AddressFamily, operation, plan.Origin)
                .ConnectEarly(plan.Source);
        }

        using var claim = FolderClaim.Take(destination);
        CloneOutcome outcome;
        try
        {
            outcome = new ClonePass(destination, seeds, claim.State, services, operation).Run();
        }
        catch (Exception error)
        {
            if (Failures.CleanUp(error, destination, claim) is { } explained)
            {
                throw explained;
            }

            throw;
        }

        claim.Release(hasSucceeded: destination.Plan.Options.Submodule?.IsDryRun != true);
        return outcome;
    }
}
