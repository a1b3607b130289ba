using System.Diagnostics;
using GitClone.Core.Storage.Checking;
using GitClone.PowerShell.Output;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

[Cmdlet(VerbsDiagnostic.Test, "GitClone", DefaultParameterSetName = PathSet)]
[OutputType(typeof(bool), typeof(TestResult))]
public sealed class TestGitCloneCommand : InspectingCommand
{
    private const int MaxProblemsInError = 3;

    [Parameter]
    public SwitchParameter Detailed { get; set; }

    private protected override void Start(CommandRun run, CloneTarget target, string gitDirectory)
    {
        var session = run.Inspection;
        run.StartInOrder(target, Check, Write);

        TestResult Check(ICloneObserver observer, CancellationToken stop)
        {
            var started = Stopwatch.GetTimestamp();
            observer.Progress(new ProgressReport(ClonePhase.Verifying));
            var check = session.Check(target.Path!, gitDirectory, observer, stop);
            return Results.From(check, target.Path!, Stopwatch.GetElapsedTime(started));
        }

        void Write(TestResult result)
        {
            if (!Detailed && !result.IsSound)
            {
                WriteError(ErrorRecords.From(Describe(result.Problems), target, Remedies, run.Mask));
            }

            WriteObject(Detailed ? Results.ToOutput(result) : result.IsSound);
        }
    }

    private static CloneException Describe(ProblemInfo[] problems)
    {
        var first = string.Join(' ', problems.Take(MaxProblemsInError).Select(problem => problem.Message));
        var rest = problems.Length > MaxProblemsInError ? $" -Detailed lists all {problems.Length} problems." : "";
        var remedy = problems is [{ Kind: nameof(ProblemKind.Interrupted) }]
            ? "Pipe this error into Resume-GitClone to finish it."
            : "Pipe this error into Update-GitClone -Repair to fetch what is lost.";
        return new CloneException(ErrorId.CorruptData, $"The clone is not sound. {first}{rest} {remedy}");
    }
}
