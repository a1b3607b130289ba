namespace GitClone.Core.Platform.Files;

/// <summary>
/// Virus scanners, indexers and editors hold files open for a moment. On Windows and on its shares, a rename, a
/// delete or a write fails during that moment and succeeds after it.
/// </summary>
internal static class BusyFiles
{
    private const int MaxWaitMilliseconds = 5000;
    private const int MaxPauseMilliseconds = 200;

    /// <summary>Repeats a change while its file is in use. When the wait is over, the last failure is thrown.</summary>
    public static T Retry<T>(Func<T> change)
    {
        for (var waited = 0; ;)
        {
            try
            {
                return change();
            }
            catch (IOException refusal) when (IsInUse(refusal) && waited < MaxWaitMilliseconds)
            {
                var pause = Math.Clamp(waited, 1, MaxPauseMilliseconds);
                Thread.Sleep(pause);
                waited += pause;
            }
        }
    }

    private static bool IsInUse(IOException error) =>
        error is PathRefusedException refusal ? refusal.IsInUse : FileErrors.IsLockedByAnother(error);
}
