using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.State;

/// <summary>Decides under which options an interrupted clone goes on.</summary>
internal static class InterruptedClones
{
    /// <summary>
    /// The same options always resume it, and -SkipLfs and -Cache may differ. Beyond that, Reset follows the command,
    /// Update follows the clone, and any other run is refused.
    /// </summary>
    public static ClonePlan Adopt(
        ClonePlan plan, CloneOptions stored, Planner planner, ExistingClones clones, Operation operation)
    {
        var options = plan.Options;
        stored = WithChoicesOf(options, stored);
        var changed = ResumeState.Differences(stored, options);
        var isSamePlace = RepositoryLayout.IsSameFolder(ClonePlan.GitDirectoryOf(stored), plan.GitDirectory);
        if (changed.Count == 0 && isSamePlace)
        {
            return plan;
        }

        var names = string.Join(", ", changed.DefaultIfEmpty("SeparateGitDir"));
        var address = RemoteAddress.Resolve(stored.Url, plan.Settings, operation.Host, allowsBranch: false);
        if (!plan.Refreshes || !isSamePlace || stored.Bare != options.Bare ||
            !(ExistingClones.IsSame(address, plan) || clones.RedirectsTo(address, plan, plan.Settings)))
        {
            throw new CloneException(
                ErrorId.DestinationNotEmpty,
                $"'{plan.Path}' holds an interrupted clone of {stored.Url} with other options ({names}). " +
                "Finish it with Resume-GitClone, or delete it.");
        }

        if (options.IfExists == ExistingClone.Reset)
        {
            // The repository has been created, so its ref format and its remote's name are settled.
            return plan with { Options = options with { RefFormat = stored.RefFormat, Origin = stored.Origin } };
        }

        if (changed is not ["Url"])
        {
            operation.Observer.Warning(
                $"The interrupted clone is finished with its own options, which differ ({names}).",
                Remedy.ResetWithOptions);
        }

        var earlier = planner.PlanStored(stored with { Url = plan.Url });
        return earlier with { Source = plan.Source, SecretConfig = plan.SecretConfig };
    }

    /// <summary>The stored options, with those that every run chooses anew.</summary>
    public static CloneOptions WithChoicesOf(CloneOptions command, CloneOptions stored) => stored with
    {
        IfExists = command.IfExists,
        Clean = command.Clean,
        CleanExclude = command.CleanExclude,
        Force = command.Force,
        Repair = command.Repair,
        RetentionDays = command.RetentionDays,
        FetchOnly = command.FetchOnly,
        KeepReplacedRefs = command.KeepReplacedRefs,
        SkipLfs = command.SkipLfs,
        Cache = command.Cache,
        RecurseSubmodules = stored.RecurseSubmodules ||
            command is { RecurseSubmodules: true, IfExists: ExistingClone.Update or ExistingClone.Reset },
    };
}
