namespace GitClone.Core.Protocol;

/// <summary>The server understood the request and will not serve it, for example an object that no ref names.</summary>
public sealed class RequestRefusedException(string reason)
    : CloneException(ErrorId.ServerError, $"The server refused the request: {reason.TrimEnd('.')}. Ask its operator.")
{
    private static readonly string[] SignsOfLoad =
        ["load", "try again", "too many", "temporar", "unavailable", "busy", "timed out", "deadline"];

    public string Reason { get; } = reason;

    /// <summary>Servers have no codes for refusals, so only the words tell one that will pass.</summary>
    public static RequestRefusedException From(ReadOnlySpan<byte> text)
    {
        var reason = ServerText.Clean(text);
        var words = reason.Replace("upload", "", StringComparison.OrdinalIgnoreCase);
        return new RequestRefusedException(reason)
        {
            IsTransient = Array.Exists(SignsOfLoad, sign => words.Contains(sign, StringComparison.OrdinalIgnoreCase)),
        };
    }
}
