using GitClone.Core.Checkout;

namespace GitClone.Core.Cloning.State;

/// <summary>What the folder of a failed run holds.</summary>
/// <param name="Before">Its state when the run began.</param>
/// <param name="HasHistory">The history is complete, and the refs are written.</param>
/// <param name="HasNewData">This run received something that the next one need not fetch again.</param>
/// <param name="MayHoldWork">Someone may have used git in the folder since an earlier run.</param>
internal sealed record FailedFolder(FolderState Before, bool HasHistory, bool HasNewData, bool MayHoldWork);

/// <param name="Error">What the user hears of. It may be the original error.</param>
internal sealed record FailureVerdict(bool KeepsFolder, Exception Error);

/// <summary>Decides what a failure leaves on disk, and under which error id the user hears of it.</summary>
internal static class Failures
{
    private const int MaxListed = 20;

    /// <summary>
    /// A folder goes only if this run made it and got nothing that is worth resuming, or if its download is bad.
    /// </summary>
    public static FailureVerdict Judge(Exception error, FailedFolder folder)
    {
        var isNew = folder.Before == FolderState.Empty;
        var hasData = folder.HasHistory || folder.HasNewData;
        var cause = error.Message.TrimEnd('.') + ".";
        var checkoutCause = $"The history is complete, but the checkout failed. {cause}";
        var (keep, remove) = (new FailureVerdict(true, error), new FailureVerdict(false, error));
        return error switch
        {
            OutOfMemoryException => Judge(OutOfMemory(), folder),
            _ when folder.Before is FolderState.MovePending or FolderState.Finished => keep,
            CloneException { Id: ErrorId.CheckoutFailed or ErrorId.NotResumable or ErrorId.UpdateBlocked } => keep,
            CloneException { Id: ErrorId.DestinationBusy } => keep,
            CloneException known when IsAboutTheConnection(known) =>
                folder.HasHistory && !known.IsTransient ? KeepAs(ErrorId.CheckoutFailed, checkoutCause)
                : hasData ? KeepAs(ErrorId.CloneInterrupted, cause)
                : isNew ? remove
                : KeepAs(known.Id, cause),
            CloneException when isNew => remove,
            CloneException when folder.HasHistory => KeepAs(ErrorId.CheckoutFailed, cause),
            CloneException { Id: ErrorId.CorruptData or ErrorId.UnsafeContent } => folder.MayHoldWork ? keep : remove,

            // The stored options can't be met any more, so only other options can finish the clone.
            CloneException { Id: ErrorId.RefNotFound or ErrorId.UnsupportedByServer or ErrorId.ShallowSourceRejected }
                known => KeepAs(known.Id, cause, Remedy.ResetWithOptions),
            CloneException known => KeepAs(known.Id, cause),
            not (IOException or UnauthorizedAccessException) => keep,
            _ when isNew && !hasData => remove,
            _ when FileErrors.IsDiskFull(error) =>
                KeepAs(ErrorId.CloneInterrupted, $"The disk is full: {cause} Make room."),
            _ when folder.HasHistory => KeepAs(ErrorId.CheckoutFailed, checkoutCause),
            _ => KeepAs(ErrorId.CloneInterrupted, cause),
        };

        static FailureVerdict KeepAs(ErrorId id, string message, Remedy remedy = Remedy.Resume) =>
            new(true, new CloneException(id, $"{message} What has arrived is kept.") { Remedy = remedy });
    }

    /// <param name="remedy">Resume where the folder is an unfinished first clone.</param>
    public static CloneException CheckoutFailed(IReadOnlyList<PathFailure> failures, Remedy remedy)
    {
        var listed = failures.Take(MaxListed)
            .Select(failure => $"'{ServerText.Clean(failure.Path.Span)}': {failure.Reason.TrimEnd('.')}.");
        var more = failures.Count > MaxListed ? $" And {failures.Count - MaxListed} more." : "";
        return new CloneException(
            ErrorId.CheckoutFailed,
            $"The history is complete, but some paths could not be written. {string.Join(' ', listed)}{more} " +
            "Remove the cause and run the command again.")
        {
            Remedy = remedy,
        };
    }

    public static CloneException OutOfMemory() => new(
        ErrorId.LimitExceeded,
        "The repository needs more memory than this process may use. Allow more, lower -ThrottleLimit, or clone " +
        "a single branch.");

    public static bool IsAboutTheConnection(CloneException error) => error.IsTransient || error.Id is
        ErrorId.ConnectionFailed or ErrorId.CertificateInvalid or ErrorId.AuthenticationFailed or
        ErrorId.RepositoryNotFound or ErrorId.ServerError or ErrorId.ProtocolNotAllowed;
}
