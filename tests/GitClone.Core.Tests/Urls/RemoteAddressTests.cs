using System.Text;
using GitClone.Core.Configuration;
using GitClone.Core.Urls;

namespace GitClone.Core.Tests.Urls;

public sealed class RemoteAddressTests : IDisposable
{
    private readonly TestOperation _test = new();

    public void Dispose() => _test.Dispose();

    [Fact]
    public void The_longest_prefix_is_rewritten_and_its_password_kept_apart()
    {
        var address = Resolve(" work:team/app.git#dev\t", """
            [url "https://example.com/"]
            insteadOf = work:
            [url "https://ann:s3cret@example.org/t/"]
            insteadOf = work:team/
            [url "https://ghp_s3cret@example.net/"]
            pushInsteadOf = work:
            """);
        Assert.Equal(("work:team/app.git", "dev", "app"), (address.Given, address.Branch, address.DirectoryName));
        Assert.Equal("https://ann@example.org/t/app.git", address.Effective.Text);
        Assert.Equal("https://example.net/team/app.git", address.PushUrl);
        Assert.Equal("s3cret", address.Effective.Password!.Reveal());
    }

    [Theory]
    [InlineData("https://ann:p%40ss@example.com/a", "https://ann@example.com/a", "p@ss")]
    [InlineData("https://ann:p@s:s@example.com/a", "https://ann@example.com/a", "p@s:s")]
    [InlineData("https://:pat@example.com/a", "https://example.com/a", "pat")]
    [InlineData("https://ghp_abc@example.com/a", "https://example.com/a", "ghp_abc")]
    [InlineData("https://glpat-abc:@example.com/a", "https://example.com/a", "glpat-abc")]
    [InlineData("https://abc:x-oauth-basic@example.com/a", "https://example.com/a", "abc")]
    [InlineData("hg::https://ann:pw@example.com/a", "hg::https://ann@example.com/a", "pw")]
    [InlineData("https://example.com:8080/a@b", "https://example.com:8080/a@b", null)]
    public void Secrets_leave_the_text(string text, string shown, string? secret)
    {
        var address = Resolve(text);
        Assert.Equal((shown, shown, shown), (address.Given, address.PushUrl, GitUrl.HidePassword(text)));
        Assert.Equal(secret, address.Effective.Password?.Reveal());
    }

    [Fact]
    public void No_mistake_in_a_url_shows_its_password()
    {
        string[] starts =
            ["https://", "ssh://", "ftp://", "hg::https://", "s3://", "file://", "https:/", "https//", "://", ""];
        string[] passwords =
            ["XX", "X/X", "/XX", "X#X", "#XX", "X?X", "X@X", "X:X", "X X", "X\nX", "X%0aX", "[XX", "-XX", "X\\X"];
        string[] ends =
            ["example.com/a", "example.com:99999/a", "example.com/a#b", "[::1/a", "/a", "https://example.com/a"];
        var leaks = new List<string>();
        foreach (var text in starts.SelectMany(start => passwords.SelectMany(
            password => ends.Select(end => $"{start}ann:{password}@{end}"))))
        {
            var shown = GitUrl.HidePassword(text);
            try
            {
                var address = Resolve(text);
                var url = address.Effective;
                shown += $"{address}{url.RepositoryPath}{url.HelperAddress}{url.HostName}{url.WebAddress}{url.Owner}";
            }
            catch (CloneException error) when (error.Id == ErrorId.InvalidUrl)
            {
                shown += error.Message;
            }

            leaks.AddRange(shown.Contains('X') ? [text] : []);
        }

        // Without a scheme, 'ann:X/X@example.com/a' is a well-formed path on the host 'ann'.
        leaks.RemoveAll(
            text => text.StartsWith("ann:", StringComparison.Ordinal) && text[..text.IndexOf('@')].Contains('/'));
        Assert.True(leaks.Count == 0, string.Join(" | ", leaks));
    }

    [Fact]
    public void Random_text_is_an_address_or_an_invalid_url()
    {
        string[] parts =
        [
            "https://", "ssh://", "file://", "x::", "a", "b.c", ":", "/", "\\", "@", "#", "?", "[", "]", "%", "%2e",
            "..", "1", " ", "~", "é", "\uD800",
        ];
        var random = new Random(1);
        for (var round = 0; round < 20_000; round++)
        {
            var text = string.Concat(random.GetItems(parts, random.Next(1, 8)));
            string? name = null;
            var error = Record.Exception(() => name = Resolve(text).DirectoryName);
            Assert.True(error is null or CloneException { Id: ErrorId.InvalidUrl }, $"{text}: {error}");
            Assert.False(name is "" or "." or ".." || name?.Contains('/') == true, text);
            Assert.True(GitUrl.HidePassword(text).Length <= text.Length);
        }
    }

    [Fact]
    public void A_hash_in_an_existing_path_names_no_branch()
    {
        Directory.CreateDirectory(_test.Scratch.PathOf("c#/app"));
        Assert.Equal(("c#/app", null), Split("c#/app"));
        Assert.Equal(("c#/app", "dev"), Split("c#/app#dev"));
        Assert.Equal(("https://example.com/a", "fix/#1"), Split("https://example.com/a#fix%2F#1"));
        Assert.Equal(("git@example.com:a", null), Split("git@example.com:a#"));

        (string, string?) Split(string text) => (Resolve(text).Given, Resolve(text).Branch);
    }

    private RemoteAddress Resolve(string text, string config = "") =>
        RemoteAddress.Resolve(text, GitConfig.Parse(Encoding.UTF8.GetBytes(config), "test"), _test.Operation.Host);
}
