using GitClone.Core.Cloning;

namespace GitClone.Core.Tests.Cloning;

public sealed class EngineWarmUpTests
{
    /// <summary>The module ignores a failure of the warm-up, which would then only show as a slow start.</summary>
    [Fact]
    public void It_runs_to_its_end() => Assert.Null(Record.Exception(CloneSession.WarmUp));
}
