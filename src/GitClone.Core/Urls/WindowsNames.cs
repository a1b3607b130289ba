namespace GitClone.Core.Urls;

/// <summary>Which names Windows can give to a file or folder.</summary>
internal static class WindowsNames
{
    public static bool IsLegal(string name) =>
        !name.Any("<>:\"|?*\\".Contains) && name is not [.., '.' or ' '] &&
        name.Split('.')[0].TrimEnd(' ').ToUpperInvariant() is not (
            "CON" or "PRN" or "AUX" or "NUL" or "CONIN$" or "CONOUT$" or
            ['C', 'O', 'M', >= '0' and <= '9'] or ['L', 'P', 'T', >= '0' and <= '9']);
}
