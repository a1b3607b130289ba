using GitClone.PowerShell.Input;
using GitClone.PowerShell.Output;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

[Cmdlet(VerbsLifecycle.Resume, "GitClone", SupportsShouldProcess = true)]
[OutputType(typeof(CloneResult))]
public sealed class ResumeGitCloneCommand : ConnectingCommand
{
    [Parameter(Mandatory = true, Position = 0, ValueFromPipeline = true)]
    [Alias("Destination", "Directory", "LiteralPath")]
    [FolderTransformation]
    [AllowEmptyString]
    [AllowEmptyCollection]
    public string[] Path { get; set; } = [];

    [Parameter]
    public int ThrottleLimit { get; set; } = DefaultThrottleLimit;

    internal override int Width => ThrottleLimit;

    internal override bool IsList => MyInvocation.ExpectingInput || Path.Length > 1;

    private protected override void Submit(CommandRun run)
    {
        foreach (var path in Path)
        {
            // Blank lines of a piped list are skipped, as Invoke-GitClone skips them.
            if (!IsList || !string.IsNullOrWhiteSpace(path))
            {
                run.Attempt(null, target => Submit(run, path, target));
            }
        }
    }

    private void Submit(CommandRun run, string path, CloneTarget target)
    {
        target.Path = path;
        if (string.IsNullOrWhiteSpace(path))
        {
            throw CloneException.InvalidArgument("-Path is empty. Name the folder of an interrupted clone.");
        }

        target.Path = run.Paths.Absolute(path);
        var session = run.Session;
        var plan = session.PlanResume(target.Path);
        (target.Url, target.Path) = (plan.Url, plan.Path);
        if (IsList && !run.Destinations.TryClaim(plan.Path))
        {
            throw new CloneException(
                ErrorId.DestinationBusy, $"An earlier item already resumes '{plan.Path}'. Name each clone once.");
        }

        if (ShouldProcess(plan.Path, session.Mask($"Resume the clone of {plan.Url}")))
        {
            run.Start(target, (observer, stop) => Results.From(session.Run(plan, observer, stop)));
        }
    }
}
