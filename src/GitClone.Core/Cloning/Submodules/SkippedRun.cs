using GitClone.Core.Cloning.Reporting;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>A clone that is left alone, and only described.</summary>
internal sealed class SkippedRun(ClonePlan plan, Repository repository, CloneStatus status, Operation operation)
    : IPreparedRun
{
    public CloneOutcome Apply() => CloneDescription.OfSkipped(plan, repository, status, operation);

    public void Dispose()
    {
    }
}
