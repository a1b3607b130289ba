using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Configuration;
using GitClone.Core.Urls;

namespace GitClone.Core.Tests.Fuzzing;

public class SettingsFuzzTests : FuzzTest
{
    private static readonly byte[][] Configs = Texts(
        "[core]\n\tbare = true ; note\n\tlimit = 0x10k\n\tflag\n" +
        "[remote \"a\\\"b\"] url = \"x # y\" \\\n z\\n\n[a.B]\nc=-1\n",
        "[http \"https://*.example.com:443/a\"]\r\nproxy = p\r\n" +
        "[url \"ssh://h/\"]\ninsteadOf = https://www.example.com/\n");

    private static readonly byte[][] Urls = Texts(
        "https://user:secret@www.example.com:8443/a%20b/_git/c.git/?q=1#main",
        "ssh://git@[::1]:22/~user/repo.git",
        "git@example.com:owner/repo.git",
        "[user@example.com:22]:repo",
        "git://example.com/a/.git",
        "ftps://é.example.com/repo",
        "file:///C:/folder/repo.bundle",
        "helper::https://example.com/repo",
        "C:\\folder\\repo",
        "\\\\server\\share\\repo",
        "./folder/repo/");

    [Fact]
    public void Config_files() => Fuzz(4000, Configs, bytes =>
    {
        var config = GitConfig.Parse(bytes, "sample");
        foreach (var entry in config.Entries)
        {
            Assert.NotNull(config.Get(entry.Key));
            _ = GitConfig.ParseBool(entry.Value);
        }

        const string Url = "https://www.example.com/a/b";
        UrlSettings.Select(config, "http", GitUrl.Parse(Url, Test.Operation.Host));
        RemoteAddress.Resolve(Url, config, Test.Operation.Host);
    });

    [Fact]
    public void A_value_reads_back_from_any_config_file() => Fuzz(3000, Configs, bytes =>
    {
        var path = Test.Scratch.PathOf("config");
        var value = TextOf([.. bytes.TakeLast(30).Where(symbol => symbol != 0)]);
        var editor = ConfigEditor.Create(path, bytes);
        editor.Set("core.sample", value);
        editor.Save();
        Assert.Null(Record.Exception(() => Assert.Equal(value, ConfigEditor.Open(path).Current.Get("core.sample"))));
    });

    [Fact]
    public void Addresses() => Fuzz(10_000, Urls, bytes =>
    {
        var text = TextOf(bytes);
        _ = GitUrl.HidePassword(text);
        var url = GitUrl.Parse(text, Test.Operation.Host, bytes.Length % 2 == 0 ? PathStyle.Unix : PathStyle.Windows);
        Assert.True(url.IsSameRepository(url));
        Assert.False(url.HostName is ['-', ..]);
        RemoteAddress.Resolve(text, GitConfig.Empty, Test.Operation.Host);
    });

    [Fact]
    public void Attributes() => Fuzz(
        4000,
        Texts(
            "[attr]m -text a m\n[attr]a m eol=lf\n* text=auto\n" +
            "\"d/\\146*.c\" m !ident\n/d/**/[[:alpha:]a-f]*.? filter=lfs\n# note\n"),
        bytes =>
        {
            var lines = AttributeFile.Parse(bytes, ignoreCase: bytes.Length % 2 == 0);
            var table = new AttributeTable(lines);
            new AttributeValues().Apply(table.Compile(lines), table, "d/file.c"u8, "file.c"u8);
        });

    [Fact]
    public void Patterns() => Fuzz(
        10_000,
        Texts("**/a*a*a*/**/[!b-z[:digit:]]?\\a*b", "*a*a*a*a*a*a*a*a*a*a*a*b"),
        bytes => new PathPattern(bytes, ignoreCase: true).Matches(
            "a/aaaaaaaaaaaaaaaaaaaaaaaa/a/a/a/a/a/a/a/aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"u8,
            "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"u8,
            isFolder: false));
}
