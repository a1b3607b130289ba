using System.Text;
using GitClone.Core.Configuration;

namespace GitClone.Core.Tests.Configuration;

public sealed class PatternListTests
{
    private static readonly string[] Paths = ["a", "a ", "a\\", "#b", "!c", "d/a", "d/e/f", "e/d", "x.log", "d/x.log"];

    [Theory]
    [InlineData("a  \r\n")]
    [InlineData("a\\  \n")]
    [InlineData("a\\\\ \n")]
    [InlineData("\uFEFF/a\n#b\n")]
    [InlineData("\\#b\n\\!c")]
    [InlineData("d/\n")]
    [InlineData("*.log\n!d/*.log\n**/e/*\n")]
    public void A_file_of_patterns_selects_what_git_ignores(string text)
    {
        using var scratch = new Scratch();
        Git.Run(scratch.Root, "init");
        scratch.Write(".git/info/exclude", text);
        var paths = Array.FindAll(Paths, path => !OperatingSystem.IsWindows() || !path.EndsWith('\\'));
        var patterns = PatternList.Parse(Encoding.UTF8.GetBytes(text), ignoreCase: false);

        Assert.Equal(
            paths.Where(path => Git.Execute(scratch.Root, ["check-ignore", "--quiet", path]).ExitCode == 0),
            paths.Where(path => patterns.Selects(Encoding.UTF8.GetBytes(path))));
    }
}
