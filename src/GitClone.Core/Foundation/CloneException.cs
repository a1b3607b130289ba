namespace GitClone.Core.Foundation;

/// <summary>
/// A failure that a user sees. The message is whole sentences with the cause and the remedy, and holds no secret.
/// The cmdlet puts the repository's name in front.
/// </summary>
internal class CloneException(ErrorId id, string message, Exception? cause = null) : Exception(message, cause)
{
    public ErrorId Id { get; } = id;

    /// <summary>The cmdlet adds it to the message, in terms of its own parameters.</summary>
    public Remedy Remedy { get; init; }

    /// <summary>Another attempt may succeed: a broken or stalled connection, or a busy server.</summary>
    public bool IsTransient { get; init; }

    /// <summary>How long the server asked us to wait before trying again.</summary>
    public TimeSpan? RetryAfter { get; init; }

    public static CloneException Corrupt(string fault) => new(
        ErrorId.CorruptData,
        $"{fault} The source is damaged, or was altered on the way; check it with 'git fsck' or use another copy.");

    public static CloneException Broken(string cause) => new(ErrorId.ConnectionFailed, cause) { IsTransient = true };

    public static CloneException Blocked(string reason, Remedy remedy = Remedy.None) =>
        new(ErrorId.UpdateBlocked, $"The clone is not updated. {reason}") { Remedy = remedy };

    public static CloneException InvalidArgument(string message) => new(ErrorId.InvalidArgument, message);
}
