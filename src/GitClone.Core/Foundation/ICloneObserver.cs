namespace GitClone.Core.Foundation;

/// <summary>Receives a clone's progress and messages, on any thread and very often. No call may block.</summary>
internal interface ICloneObserver
{
    void Progress(in ProgressReport report);

    void Warning(string message, Remedy remedy);

    sealed void Warning(string message) => Warning(message, Remedy.None);

    void Verbose(string message);

    /// <summary>Whether <see cref="Trace"/> is wanted. Callers check it before they build a line.</summary>
    bool IsTracing => false;

    /// <summary>One line about a request, a response or a packet, for -Debug. Secrets are already masked.</summary>
    void Trace(string message)
    {
    }
}

internal enum ClonePhase
{
    Connecting,
    Waiting,
    Downloading,
    Receiving,
    Resolving,
    Verifying,
    Copying,
    CheckingOut,
    DownloadingLfs,
    Submodules,
    Repacking,
}

/// <summary>Items are objects, files or submodules, as the phase implies. A total of 0 is unknown.</summary>
internal readonly record struct ProgressReport(
    ClonePhase Phase, long Items = 0, long TotalItems = 0, long Bytes = 0, long TotalBytes = 0);
