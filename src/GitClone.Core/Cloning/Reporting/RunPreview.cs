using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Reporting;

/// <summary>What a run would do with its folder, as far as that shows without the network.</summary>
internal sealed record RunPreview(PlannedAction Action)
{
    /// <summary>What a reset by force would get past, here and in submodules, each as a phrase with its verb.</summary>
    public IReadOnlyList<string> Forced { get; init; } = [];

    public static RunPreview Of(Destination destination)
    {
        var plan = destination.Plan;
        if (!plan.Options.Force || destination.State == FolderState.Empty)
        {
            return new RunPreview(destination.Action);
        }

        List<string> forced = [];
        if (plan.TakesOver || plan.ReplacedUrl is not null)
        {
            var origin = plan.ReplacedUrl is { } url ? $" of {ServerText.Clean(url)}" : "";
            forced.Add($"take over the clone{origin}");
        }

        var signs = ModuleDirectories.AtAnyLevel(plan.GitDirectory).Prepend(plan.GitDirectory)
            .Select(Repository.TryOpen).OfType<Repository>().Select(UnfinishedOperation.FindSign).OfType<string>();
        if (signs.Distinct().ToList() is [_, ..] found)
        {
            forced.Add($"end the merge, rebase or the like that is in progress ({string.Join(", ", found)})");
        }

        if (StaleLocks.Find(plan.GitDirectory).Count > 0)
        {
            forced.Add("remove git's lock files if they outlast a wait");
        }

        return new RunPreview(destination.Action) { Forced = forced };
    }
}
