using System.Text;
using GitClone.Core.Configuration;

namespace GitClone.Core.Tests.Configuration;

public sealed class WildmatchTests
{
    /// <summary>
    /// The oracle is a glob pathspec, kept from matching by prefix: each path ends in 'z', and so does it.
    /// </summary>
    [Theory]
    [InlineData(":(glob)", true, false)]
    [InlineData(":(glob,icase)", true, true)]
    [InlineData("", false, false)]
    public void Random_patterns_match_what_git_matches(string magic, bool pathname, bool ignoreCase)
    {
        using var scratch = new Scratch();
        var random = new Random(1);
        var paths = Enumerable.Range(0, 400)
            .Select(
                _ => string.Join('/', random.GetItems(["a", "b", "ab", "B", "-", "]", "1"], random.Next(1, 5))) + "z")
            .Distinct().Order(StringComparer.Ordinal).ToList();
        Git.Run(scratch.Root, "init");
        var entries = string.Concat(paths.Select(path => $"100644 {new string('1', 40)}\t{path}\n"));
        Git.Execute(scratch.Root, ["update-index", "--index-info"], Encoding.ASCII.GetBytes(entries)).EnsureSuccess();

        string[] first = ["*", "**/*", "**/a", "?", "[ab]"];
        string[] parts =
        [
            "a", "b", "*", "*", "?", "/a", "/*", "/**/*", "/**/b", "/**\\/a", "**", "[!a]", "[a-b]", "[]-]", "[^]1]",
            "[[:upper:][:digit:]]", "[[:bad:]]", "[b-a]", "\\a", "[",
        ];
        for (var round = 0; round < 250; round++)
        {
            var pattern =
                first[random.Next(first.Length)] + string.Concat(random.GetItems(parts, random.Next(4))) + "z";
            var matched = paths.Where(path => IsMatch(pattern, path, pathname, ignoreCase));
            Assert.Equal(
                (pattern, Git.Run(scratch.Root, "ls-files", magic + pattern)), (pattern, string.Join('\n', matched)));
        }
    }

    [Theory]
    [InlineData("a/**", "a/b/c", true)]
    [InlineData("a/**", "a", false)]
    [InlineData("a/*", "a/b/c", false)]
    [InlineData("**", "a/b", true)]
    [InlineData("a\\", "a\\", false)]
    [InlineData("", "", true)]
    public void The_end_of_a_pattern_matters(string pattern, string text, bool expected) =>
        Assert.Equal(expected, IsMatch(pattern, text, pathname: true));

    [Fact]
    public void Many_stars_do_not_multiply_the_work()
    {
        Assert.False(IsMatch(Repeat("*a", 200) + "b", Repeat("a", 2000), pathname: false));
        Assert.False(IsMatch(Repeat("**/*a/", 200) + "b", Repeat("aa/", 2000), pathname: true));
    }

    private static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

    private static bool IsMatch(string pattern, string text, bool pathname, bool ignoreCase = false) =>
        Wildmatch.IsMatch(Encoding.UTF8.GetBytes(pattern), Encoding.UTF8.GetBytes(text), pathname, ignoreCase);
}
