using System.Buffers;
using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout;

/// <summary>Which names a system can hold, and which it takes for the same.</summary>
public sealed record PathRules(bool WindowsNames, bool UnicodeOnly, bool IgnoresCase, bool IgnoresNormalization)
{
    public static PathRules Linux { get; } = new(false, false, false, false);

    public static PathRules MacOS { get; } = new(false, true, true, true);

    public static PathRules Windows { get; } = new(true, true, true, false);

    /// <summary>This system's, with case as the volume treats it, whatever core.ignoreCase claims.</summary>
    internal static PathRules Detect(string gitDirectory)
    {
        var system = OperatingSystem.IsWindows() ? Windows : OperatingSystem.IsMacOS() ? MacOS : Linux;
        return system with { IgnoresCase = Path.Exists(Path.Join(gitDirectory, "CoNfIg")) };
    }

    /// <summary>Throws UnsafeContent for a name that leads out of its folder or into git's own files.</summary>
    internal void EnsureSafe(ReadOnlySpan<byte> name, EntryMode mode)
    {
        var escapes = name is [(byte)'.'] or [(byte)'.', (byte)'.'] || name.Contains((byte)'/') ||
            (WindowsNames && name.Contains((byte)'\\'));
        if (escapes || GitAlias.IsDotGit(name))
        {
            throw Unsafe(name, "would write outside the work tree or into the git directory");
        }

        if (mode == EntryMode.Link && GitAlias.IsDotGitModules(name))
        {
            throw Unsafe(name, "is a link where git expects its list of submodules");
        }
    }

    internal static CloneException Unsafe(ReadOnlySpan<byte> name, string fault) => new(
        ErrorId.UnsafeContent,
        $"The commit has an entry '{ServerText.Clean(name)}' that {fault}. " +
        "Tell the repository's owner; -NoCheckout or -Bare gets the history without writing it.");

    /// <summary>Why no file can have this name here, or null where one can.</summary>
    internal string? Objection(ReadOnlySpan<byte> name)
    {
        if (UnicodeOnly && !System.Text.Unicode.Utf8.IsValid(name))
        {
            return "This system has no names that are not Unicode.";
        }

        if (!WindowsNames)
        {
            return null;
        }

        if (name.ContainsAny("<>:"u8) || name.ContainsAny("\"|?*"u8) || name.ContainsAnyInRange((byte)0, (byte)31))
        {
            return "Windows allows no control character and none of <>:\"|?* in a name.";
        }

        if (name[^1] is (byte)'.' or (byte)' ')
        {
            return "Windows allows no dot or space at the end of a name.";
        }

        return IsDevice(name) ? "Windows reserves the name for a device." : null;
    }

    /// <summary>A text that is the same for all names that this system takes for one.</summary>
    internal string Fold(ReadOnlySpan<byte> name)
    {
        var text = ((ByteString)name).ToText();
        if (IgnoresNormalization && !Ascii.IsValid(name))
        {
            text = Decompose(text);
        }

        return IgnoresCase ? text.ToUpperInvariant() : text;
    }

    private static string Decompose(string text)
    {
        try
        {
            return text.Normalize(NormalizationForm.FormD);
        }
        catch (ArgumentException)
        {
            // It holds something that is no character. Exclusive creation still notices a collision.
            return text;
        }
    }

    private static bool IsDevice(ReadOnlySpan<byte> name)
    {
        var stem = (name.IndexOf((byte)'.') is >= 0 and var dot ? name[..dot] : name).TrimEnd((byte)' ');
        Span<char> upper = stackalloc char[7];
        var isAscii = Ascii.ToUpper(stem, upper, out var length) == OperationStatus.Done;
        return upper[..length] switch
        {
            "CON" or "PRN" or "AUX" or "NUL" or "CONIN$" or "CONOUT$" => isAscii,
            ['C', 'O', 'M', >= '1' and <= '9'] or ['L', 'P', 'T', >= '0' and <= '9'] => isAscii,

            // The superscript digits of Latin-1 count as digits.
            "COM" or "LPT" => stem[3..] is [0xC2, 0xB9 or 0xB2 or 0xB3],
            _ => false,
        };
    }
}
