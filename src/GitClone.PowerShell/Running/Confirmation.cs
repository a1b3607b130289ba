using GitClone.Core.Cloning;
using GitClone.Core.Cloning.Reporting;

namespace GitClone.PowerShell.Running;

/// <summary>Asks PowerShell whether to go on with a folder, in words that say what would happen to it.</summary>
internal static class Confirmation
{
    public static bool ShouldProcess(PSCmdlet command, CloneSession session, ClonePlan plan)
    {
        // The folder is examined only if someone sees the words.
        var preferences = new Preferences(command);
        var isShown = preferences.IsWhatIf || preferences.AsksToConfirm || preferences.ShowsVerbose;
        var action = isShown ? Describe(plan, session.Preview(plan)) : $"Work on the clone of {plan.Url}";
        return command.ShouldProcess(plan.Path, session.Mask(action));
    }

    private static string Describe(ClonePlan plan, RunPreview preview) =>
        string.Join(", and ", [Describe(plan, preview.Action), .. preview.Forced]);

    private static string Describe(ClonePlan plan, PlannedAction action) => action switch
    {
        PlannedAction.Resume => $"Resume the clone of {plan.Url}",
        PlannedAction.Update when plan.Options.FetchOnly => $"Fetch from {plan.Url}",
        PlannedAction.Update => $"Update from {plan.Url}",
        PlannedAction.Reset when plan.Options.CleanExclude is [_, ..] patterns =>
            $"Reset to {plan.Url}, and delete untracked and ignored files other than {string.Join(' ', patterns)}",
        PlannedAction.Reset when plan.Options.Clean => $"Reset to {plan.Url}, and delete untracked and ignored files",
        PlannedAction.Reset => $"Reset to {plan.Url}",
        PlannedAction.Skip => $"Skip the existing clone of {plan.Url}",
        PlannedAction.Refuse => $"Refuse {plan.Url}, because of what the folder holds",
        _ => $"Clone {plan.Url}",
    };
}
