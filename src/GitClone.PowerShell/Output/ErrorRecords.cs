using System.Text.RegularExpressions;

namespace GitClone.PowerShell.Output;

/// <summary>The one place where a failure becomes an error record.</summary>
internal static class ErrorRecords
{
    public static ErrorRecord From(
        Exception failure, CloneTarget target, Remedies remedies, Func<string, string> mask)
    {
        if (target.DescribeOptions?.Invoke() is var (item, command))
        {
            (target.ItemOptions, target.CommandOptions, target.DescribeOptions) = (mask(item), mask(command), null);
        }

        var (id, category, cause) = Explain(failure);
        cause = remedies.AddTo(cause, (failure as CloneException)?.Remedy ?? Remedy.None, target.Path);
        var name = remedies.NameOf(target.Url, target.Path);
        var message = mask(name.Length > 0 ? $"{name}: {WithoutOwnHost(cause, target.ToString())}" : cause);
        return new ErrorRecord(new GitCloneException(id, message), id, category, target);
    }

    public static GitCloneException ToException(Exception failure)
    {
        var (id, _, cause) = Explain(failure);
        return new GitCloneException(id, cause);
    }

    /// <summary>
    /// The message begins with the URL, so its own host becomes 'the server'. Any other host, such as a proxy or the
    /// target of a redirect, stays named.
    /// </summary>
    private static string WithoutOwnHost(string cause, string url) =>
        Uri.TryCreate(url, UriKind.Absolute, out var address) && address.Host.Length > 0
            ? Regex.Replace(
                cause,
                $@"(?<=^|\s){Regex.Escape($"{address.Scheme}://{address.Authority}")}(?=[.:,]?(\s|$))",
                match => match.Index == 0 || cause[..match.Index].EndsWith(". ", StringComparison.Ordinal)
                    ? "The server"
                    : "the server")
            : cause;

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
