namespace GitClone.Core.Cloning.Submodules;

/// <summary>One repository's run, which has changed no ref and no file of its own yet.</summary>
internal interface IPreparedRun : IDisposable
{
    /// <summary>The error with which <see cref="Apply"/> is known to end.</summary>
    CloneException? Obstacle => null;

    CloneOutcome Apply();

    /// <summary>Ends the run without moving a file, because a repository around or beside it is blocked.</summary>
    void Postpone()
    {
    }
}
