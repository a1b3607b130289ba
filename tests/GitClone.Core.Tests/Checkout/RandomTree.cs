using System.Text;

namespace GitClone.Core.Tests.Checkout;

/// <summary>
/// Seeded files, attribute files and settings, drawn from pieces that sit on the edges of git's rules.
/// </summary>
internal sealed class RandomTree(int seed)
{
    private static readonly string[] Folders = ["a", "b", "a.b", "Doc", "with space", "ü", "[x]"];
    private static readonly string[] Stems = ["f", "a", "a-b", "G", "read me", "größe", "#x", "!y"];
    private static readonly string[] Endings = [".txt", ".TXT", ".c", ".bat", ".id", ".ps1", ".x"];

    private static readonly string[] Patterns =
    [
        "*", "*", "*.txt", "*.c", "*.bat", "*.id", "*.ps1", "*.[ct]*", "f.*", "/f.*", "a/*", "a/**", "**/b/*.c",
        "a/**/*.x", "/a*", "a/", "a", "doc/*", "?.txt", "\"read me.*\"", "\"gr\\303\\266*\"", "\\#x.*", "\\!y.*",
        "!*.txt", "#*", "[[:upper:]].*", "\\[x]/*", "*/*.txt", "**", "\"broken*", "with[[:space:]]space/**",
    ];

    private static readonly string[] States =
    [
        "text", "text", "-text", "!text", "text=auto", "text=auto", "text=input", "text=other", "eol=lf", "eol=crlf",
        "eol=crlf", "!eol", "eol=CRLF", "crlf", "-crlf", "crlf=input", "ident", "ident", "-ident", "ident=x", "binary",
        "-binary", "dos", "-dos", "!dos", "both", "dos=x", "diff=cpp", "bad@name", "filter=unknown", "-text=auto",
        "working-tree-encoding=UTF-16", "working-tree-encoding=UTF-16LE-BOM", "working-tree-encoding=utf-16be",
        "working-tree-encoding=UTF-32LE", "working-tree-encoding=ISO-8859-1", "working-tree-encoding=CP1252",
        "working-tree-encoding=utf8", "working-tree-encoding=nonsense", "working-tree-encoding=",
        "!working-tree-encoding",
    ];

    private static readonly string[] Pieces =
    [
        "line", "some words", "\n", "\n", "\n", "\n", " ", "\t", "$", "$Id$", "$Id: old $", "$Id:x$",
        "$Id: two words $", "$Id:", "$Idea", "$I", "$Id:a b$", "$Id: a\tb $", "é", "€", new string('x', 130),
    ];

    private static readonly string[] OddPieces = ["\r\n", "\r\n", "\r", "\0", "\u0001", "\u001a", "\u007f", "\e", "😀"];

    private static readonly string[] SettingChoices =
    [
        "core.autocrlf=true", "core.autocrlf=input", "core.eol=crlf", "core.eol=lf", "core.symlinks=false",
        "core.ignorecase=true", "index.version=4",
    ];

    private readonly Random _random = new(seed);

    public IEnumerable<string> Settings() => SettingChoices.Where(_ => _random.Next(4) == 0);

    public Change[] Files(int count) =>
    [
        Change.Text(".gitattributes", Attributes()),
        .. Enumerable.Range(0, 5).Select(_ => Change.Text(Folder() + ".gitattributes", Attributes())),
        .. Enumerable.Range(0, count).Select(_ => File()),
    ];

    public string Attributes() => string.Concat(Enumerable.Range(0, _random.Next(12)).Select(_ =>
    {
        var subject = _random.Next(6) == 0 ? Pick("[attr]dos", "[attr]both", "[attr]binary") : Pick(Patterns);
        var states = Enumerable.Range(0, _random.Next(1, 4)).Select(_ => Pick(" ", "\t", "  ") + Pick(States));
        return Pick("", "", " ") + subject + string.Concat(states) + Pick("\n", "\n", "\r\n", "\n\n");
    }));

    private Change File()
    {
        var path = Folder() + Pick(Stems) + Pick(Endings);
        return _random.Next(20) switch
        {
            0 => Change.Link(path, Pick("a", "../f.txt", "/nowhere", "a\nb")),
            1 or 2 => Change.Executable(path, Content()),
            3 => Change.Bytes(path, [.. Encoding.UTF8.GetBytes(Content()), 0xFF, (byte)'\n']),
            4 when OperatingSystem.IsLinux() =>
                Change.Text(path, Content()) with { Path = Encoding.Latin1.GetBytes("é" + path) },
            _ => Change.Text(path, Content()),
        };
    }

    private string Folder() => string.Concat(Enumerable.Range(0, _random.Next(4)).Select(_ => Pick(Folders) + "/"));

    private string Content() =>
        string.Concat(
            Enumerable.Range(0, _random.Next(14)).Select(_ => Pick(_random.Next(12) == 0 ? OddPieces : Pieces)));

    private string Pick(params string[] choices) => choices[_random.Next(choices.Length)];
}
