using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Refs;

internal static class RefName
{
    public static ByteString Head { get; } = "HEAD"u8;

    public static ReadOnlySpan<byte> Branches => "refs/heads/"u8;

    public static ReadOnlySpan<byte> Tags => "refs/tags/"u8;

    public static ReadOnlySpan<byte> Remotes => "refs/remotes/"u8;

    /// <summary>The target of HEAD until a clone has its refs. No branch can have this name.</summary>
    public static ReadOnlySpan<byte> Unfinished => "refs/heads/.invalid"u8;

    /// <summary>The rules of git-check-ref-format(1) for a full name.</summary>
    public static bool IsValid(ReadOnlySpan<byte> name) => name.Contains((byte)'/') && IsWellFormed(name);

    /// <summary>Throws UnsafeContent for a name that could lead out of refs/ or alias '.git' on any system.</summary>
    public static void EnsureSafe(ReadOnlySpan<byte> name)
    {
        if (!IsSafe(name))
        {
            throw new CloneException(
                ErrorId.UnsafeContent,
                $"The ref name '{ServerText.Clean(name)}' could lead outside the repository's refs. " +
                "Ask the repository's owner to remove that ref.");
        }
    }

    /// <summary>The full names that a short one may stand for, in the order of gitrevisions(7).</summary>
    public static IReadOnlyList<ByteString> Expansions(ByteString name) =>
    [
        name,
        "refs/"u8 + name,
        Tags + name,
        Branches + name,
        Remotes + name,
        Remotes + name + "/HEAD"u8,
    ];

    /// <summary>The refs of a merge, a rebase and the like, outside refs/. They are never written here.</summary>
    internal static bool IsOfOperation(ByteString name) => !name.StartsWith("refs/"u8) && name.ToText() is
        "CHERRY_PICK_HEAD" or "REVERT_HEAD" or "REBASE_HEAD" or "MERGE_AUTOSTASH" or "AUTO_MERGE" or "BISECT_HEAD" or
        "BISECT_EXPECTED_REV";

    internal static bool IsSafe(ReadOnlySpan<byte> name)
    {
        if (!(name.StartsWith("refs/"u8) || name.SequenceEqual(Head.Span)) ||
            name.Contains((byte)'\\') || name.IndexOfAnyInRange((byte)0, (byte)0x1F) >= 0)
        {
            return false;
        }

        for (var rest = name; ; rest = rest[(rest.IndexOf((byte)'/') + 1)..])
        {
            var end = rest.IndexOf((byte)'/');
            var part = end < 0 ? rest : rest[..end];
            if (part.TrimEnd(". "u8).IsEmpty || GitAlias.IsDotGit(part))
            {
                return false;
            }

            if (end < 0)
            {
                return true;
            }
        }
    }

    /// <summary>The rules for a name of any number of levels.</summary>
    internal static bool IsWellFormed(ReadOnlySpan<byte> name)
    {
        var previous = '/';
        foreach (char symbol in name)
        {
            if (symbol is <= ' ' or '\x7F' or '~' or '^' or ':' or '?' or '*' or '[' or '\\' ||
                (previous, symbol) is ('/', '/' or '.') or ('.', '.') or ('@', '{'))
            {
                return false;
            }

            previous = symbol;
        }

        return previous is not ('/' or '.') && name is not [(byte)'@'] &&
            !name.EndsWith(".lock"u8) && name.IndexOf(".lock/"u8) < 0;
    }

    /// <summary>Whether one name is a folder of the other, so that no repository can hold both.</summary>
    internal static bool AreNested(ByteString one, ByteString other)
    {
        var (shorter, longer) = one.Length < other.Length ? (one, other) : (other, one);
        return longer.Length > shorter.Length && longer.Span[shorter.Length] == '/' && longer.StartsWith(shorter.Span);
    }

    /// <summary>The folders above a name, from the top: 'refs' and 'refs/heads' for 'refs/heads/main'.</summary>
    internal static IEnumerable<ByteString> Parents(ByteString name)
    {
        for (var at = 0; at < name.Length; at++)
        {
            if (name.Span[at] == '/')
            {
                yield return name.Slice(0, at);
            }
        }
    }

    /// <summary>Each linked work tree has its own HEAD and a few refs; all others are shared.</summary>
    internal static bool BelongsToWorkTree(ByteString name) =>
        !name.StartsWith("refs/"u8) || name.StartsWith("refs/bisect/"u8) || name.StartsWith("refs/worktree/"u8) ||
        name.StartsWith("refs/rewritten/"u8);
}
