using System.Security.Cryptography;
using System.Text;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Checkout;

/// <summary>
/// A line for each path of a work tree, with names that are not UTF-8 too. Small files show their content.
/// </summary>
internal static class WorkTreeSnapshot
{
    public static List<string> Take(string root)
    {
        using var top = Folder.Open(root);
        var paths = top.List().FindAll(name => !name.AsSpan().SequenceEqual(".git"u8));
        var lines = new List<string>();
        for (var next = 0; next < paths.Count; next++)
        {
            var path = paths[next];
            using var folder = top.TryOpen(path);
            paths.AddRange(folder?.List().Select(name => (byte[])[.. path, (byte)'/', .. name]) ?? []);
            lines.Add($"{Show(path)} {(folder is null ? Describe(top, path) : "folder")}");
        }

        lines.Sort(StringComparer.Ordinal);
        return lines;
    }

    private static string Describe(Folder top, byte[] path)
    {
        var status = top.Status(path);
        if (status.Kind == FileKind.Link)
        {
            return $"-> {Show(top.ReadLink(path))}";
        }

        using var content = top.OpenRead(path);
        var bytes = new byte[status.Size];
        content.ReadExactly(bytes);
        return $"{(status.IsExecutable ? "755" : "644")} {Show(bytes.Length > 400 ? SHA256.HashData(bytes) : bytes)}";
    }

    private static string Show(byte[] bytes) =>
        string.Concat(
            Encoding.Latin1.GetString(bytes)
                .Select(symbol => symbol is < ' ' or > '~' ? $"\\{(int)symbol:x2}" : $"{symbol}"));
}
