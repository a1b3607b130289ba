using GitClone.Core.Configuration;
using GitClone.Core.Urls;

namespace GitClone.Core.Tests.Urls;

public sealed class UrlSettingsTests : IDisposable
{
    private readonly TestOperation _test = new();

    public void Dispose() => _test.Dispose();

    [Fact]
    public void The_setting_that_wins_is_the_one_that_git_picks()
    {
        var random = new Random(1);
        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
        string Address(params string[] hosts) =>
            Pick("https://", "https://", "HTTPS://", "http://") + Pick("", "", "ann@", "bob:pw@") + Pick(hosts) +
            Pick("", "", ":443", ":8443") + Pick("", "/", "/t", "/team", "/team/", "/te%61m/app", "/x/../team/app");
        string Header(int number) =>
            number % 15 == 7 ? "[http]" : $"[http \"{Address("git.example.com", "*.example.com", "*.com")}\"]";

        for (var round = 0; round < 150; round++)
        {
            var settings = Enumerable.Range(0, 30).Select(number => $"{Header(number)}\nk = {number}\n");
            var file = _test.Scratch.Write("config", string.Concat(settings));
            var text = Address("git.example.com", "GIT.example.com", "a.b.example.com");
            var selected = UrlSettings.Select(ConfigEditor.Open(file).Current, "http", Parse(text));
            var expected = Git.Run(_test.Scratch.Root, "config", "--file", file, "--get-urlmatch", "http.k", text);
            Assert.Equal((text, expected), (text, selected.Get("http.k")));
        }
    }

    [Fact]
    public void Every_matching_credential_helper_counts()
    {
        var config = new GitConfig(
        [
            new("credential.https://example.com/team.helper", "path"),
            new("credential.helper", "any"),
            new("credential.example.com.helper", "host"),
            new("credential.https://.helper", "scheme"),
            new("credential.https://example.org.helper", "other"),
        ]);
        var selected = UrlSettings.Select(config, "credential", Parse("https://example.com/team/app"));
        Assert.Equal(["path", "any", "host", "scheme"], selected.GetAll("credential.helper"));
    }

    private GitUrl Parse(string text) => GitUrl.Parse(text, _test.Operation.Host);
}
