namespace GitClone.Core.Storage.Refs;

public static class RefName
{
    public static ByteString Head { get; } = "HEAD"u8;

    public static ReadOnlySpan<byte> Branches => "refs/heads/"u8;

    public static ReadOnlySpan<byte> Tags => "refs/tags/"u8;

    public static ReadOnlySpan<byte> Remotes => "refs/remotes/"u8;

    /// <summary>The rules of git-check-ref-format(1) for a full name.</summary>
    public static bool IsValid(ReadOnlySpan<byte> name) => throw new NotImplementedException();

    /// <summary>Throws UnsafeContent for a name that could lead out of refs/ or alias '.git' on any system.</summary>
    public static void EnsureSafe(ReadOnlySpan<byte> name) => throw new NotImplementedException();
}
