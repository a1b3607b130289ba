namespace GitClone.PowerShell.Output;

/// <summary>The one place where a failure becomes an error record.</summary>
internal static class ErrorRecords
{
    public static ErrorRecord From(Exception failure, CloneTarget target, Func<string, string> mask)
    {
        var (id, category, cause) = Explain(failure);
        var message = mask(target.ToString() is { Length: > 0 } name ? $"{name}: {cause}" : cause);
        return new ErrorRecord(new GitCloneException(id, message), id, category, target);
    }

    private static (string Id, ErrorCategory Category, string Cause) Explain(Exception failure) => failure switch
    {
        CloneException known => (known.Id.ToString(), CategoryOf(known.Id), known.Message),
        TypeInitializationException { InnerException: { } inner } => Explain(inner),
        DllNotFoundException or BadImageFormatException or FileLoadException => (
            "LibraryNotLoaded",
            ErrorCategory.NotInstalled,
            $"A library of the module failed to load; install GitClone again. {ServerText.Clean(failure.Message)}"),
        IOException or UnauthorizedAccessException => (
            "FileSystemError",
            failure is IOException ? ErrorCategory.WriteError : ErrorCategory.PermissionDenied,
            $"{failure.Message} Check the path, its permissions and the free space."),
        _ => (
            "InternalError",
            ErrorCategory.NotSpecified,
            $"{failure.GetType().Name}: {failure.Message} This is a bug in GitClone; -Verbose shows where."),
    };

    private static ErrorCategory CategoryOf(ErrorId id) => id switch
    {
        ErrorId.InvalidUrl or ErrorId.InvalidArgument => ErrorCategory.InvalidArgument,
        ErrorId.ProtocolNotAllowed => ErrorCategory.PermissionDenied,
        ErrorId.DestinationNotEmpty => ErrorCategory.ResourceExists,
        ErrorId.DestinationBusy => ErrorCategory.ResourceBusy,
        ErrorId.NotResumable or ErrorId.UpdateBlocked => ErrorCategory.InvalidOperation,
        ErrorId.ConnectionFailed or ErrorId.CloneInterrupted => ErrorCategory.ConnectionError,
        ErrorId.CertificateInvalid or ErrorId.UnsafeContent => ErrorCategory.SecurityError,
        ErrorId.AuthenticationFailed => ErrorCategory.AuthenticationError,
        ErrorId.RepositoryNotFound or ErrorId.RefNotFound => ErrorCategory.ObjectNotFound,
        ErrorId.ServerError => ErrorCategory.ProtocolError,
        ErrorId.UnsupportedByServer => ErrorCategory.NotImplemented,
        ErrorId.ShallowSourceRejected or ErrorId.CorruptData => ErrorCategory.InvalidData,
        ErrorId.LimitExceeded => ErrorCategory.LimitsExceeded,
        ErrorId.CheckoutFailed => ErrorCategory.WriteError,
        _ => ErrorCategory.NotSpecified,
    };
}
