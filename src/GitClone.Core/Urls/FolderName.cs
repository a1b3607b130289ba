using GitClone.Core.Platform.Files;

namespace GitClone.Core.Urls;

/// <summary>Names for folders that come from an address. None can lead out of the folder that it is made in.</summary>
internal static class FolderName
{
    /// <summary>git's choice: the last part of the path, or else the host, less '.git'.</summary>
    public static string? Choose(string address, TransportKind transport, PathStyle style)
    {
        var rest = style.WithSlashes(address);
        rest = rest.IndexOf("://", StringComparison.Ordinal) is >= 0 and var scheme ? rest[(scheme + 3)..] : rest;
        var firstSlash = rest.IndexOf('/') is >= 0 and var slash ? slash : rest.Length;
        rest = rest[(rest.AsSpan(0, firstSlash).LastIndexOf('@') + 1)..];
        rest = WithoutSuffix(rest.TrimEnd('/', ' '), "/.git").TrimEnd('/');
        if (!rest.Contains('/') && rest.TrimEnd("0123456789".ToCharArray()) is [.. var host, ':'])
        {
            rest = host;
        }

        var name = rest[(rest.AsSpan().LastIndexOfAny('/', ':') + 1)..];
        if (transport is not (TransportKind.Local or TransportKind.Bundle))
        {
            name = ByteString.FromText(Percent.Decode(name)).ToString();
            name = name[(name.AsSpan().LastIndexOfAny('/', '\\') + 1)..];
        }

        name = WithoutSuffix(name, transport == TransportKind.Bundle ? ".bundle" : ".git");
        name = string.Join(' ', name.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        return IsSafe(name, style) ? name : null;
    }

    /// <summary>The folders of a decoded path but the last, less '_git' and any that is not safe.</summary>
    public static string? Owner(string? path, PathStyle style)
    {
        var folders = new List<string>(
            WithoutSuffix((path ?? "").Replace('\\', '/').TrimEnd('/'), "/.git").TrimEnd('/').Split('/'));
        folders.RemoveAt(folders.Count - 1);
        folders.RemoveAll(folder => folder == "_git" || !IsSafe(folder, style));
        return folders.Count > 0 ? string.Join('/', folders) : null;
    }

    private static string WithoutSuffix(string text, string suffix) =>
        text.EndsWith(suffix, StringComparison.Ordinal) ? text[..^suffix.Length] : text;

    /// <summary>Windows drops trailing dots and spaces, so a name of nothing else could mean the parent.</summary>
    private static bool IsSafe(string name, PathStyle style) =>
        name.TrimEnd('.', ' ').Length > 0 && !UrlParser.HasControl(name) &&
        !GitAlias.IsDotGit(ByteString.FromText(name).Span) &&
        !(style.IsWindows && !WindowsNames.IsLegal(name));
}
