using GitClone.Core.Cloning.Planning;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Configuration;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning;

/// <summary>Looks at a folder, and chooses the kind of run that it needs.</summary>
internal static class CloneRun
{
    public static IPreparedRun Prepare(ClonePlan plan, CloneServices services, Operation operation)
    {
        operation.Cancellation.ThrowIfCancellationRequested();
        var clones = new ExistingClones(services.Configs, operation.Host, FindRedirect);
        var destination = Destination.Inspect(plan, services.Planner, clones, services.Configs, operation);
        if (destination.Action == PlannedAction.Skip)
        {
            // A submodule is skipped only where an interrupted run of its superproject has cloned it.
            var status = plan.Options.Submodule is null ? CloneStatus.Skipped : CloneStatus.Cloned;
            return new SkippedRun(destination.Plan, destination.Repository!, status, operation);
        }

        return destination.Repository is not null && destination.Plan.Refreshes
            ? Refresh.Prepare(destination, services, operation)
            : new FirstClone(destination, services, operation);

        GitUrl? FindRedirect(GitUrl url, GitConfig settings) =>
            services.Transports.For(settings, plan.Options.AddressFamily, operation, plan.Origin).FindRedirect(url);
    }
}
