using System.Text;
using GitClone.Core.Configuration;

namespace GitClone.Core.Tests.Configuration;

public sealed class ConfigSyntaxTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("\uFEFF[Core]\r\n\tBare = true\r\n\tflag\r\n")]
    [InlineData("[a.B.c]k=1\n[a \"B.c\"] K = 2 ; note\n[a \"q\\\"\\\\\\t\"]k=")]
    [InlineData("[a]\nk = one \\\n  two\\\r\nthree\nl = \" x \" y \"#;\" # z\nm = a\\tb\\n\\b\\\\\\\"")]
    [InlineData("[a]\nk = \"\" x\nl = x \"\"\nm = x \\")]
    [InlineData("k = outside\n[a \"\"]\nk = é")]
    [InlineData("[a]\nk = C:\\Users")]
    [InlineData("[a]\nk = \"open\n")]
    [InlineData("[a]\nk # comment")]
    [InlineData("[a]\n1k = 1")]
    [InlineData("[a \"b\" ]")]
    [InlineData("[]\nk = 1")]
    public void Text_is_read_or_refused_as_by_git(string text) => AssertSameAsGit(text);

    [Fact]
    public void Random_text_is_read_or_refused_as_by_git()
    {
        // Tabs and lone CRs inside values are left out: git 2.45 stopped turning them into spaces.
        string[] parts =
        [
            "\n[s]", "\n[S.t]", "\n[s \"T\"]", "\nk=", "\n\tK-2 = ", "\nk", "\n", "\r\n", "\"", "\"x y\"", "\\\n",
            "\\n", "\\\"", "\\", " ", " ", "v", "é", "#", ";", "=", "]",
        ];
        var random = new Random(1);
        for (var round = 0; round < 400; round++)
        {
            AssertSameAsGit("[a]\nk=" + string.Concat(random.GetItems(parts, random.Next(1, 9))));
        }
    }

    [Theory]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public void A_byte_order_mark_names_the_encoding(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] bytes = [.. encoding.Preamble, .. encoding.GetBytes("[user]\r\nname = Zoë\r\n")];
        Assert.Equal("Zoë", GitConfig.Parse(bytes, "test").Get("user.name"));
    }

    [Fact]
    public void An_error_names_file_and_line_but_no_value()
    {
        var error = Assert.Throws<CloneException>(() => GitConfig.Parse("[a]\n\nk = \"s3cret\n"u8, "/some/file"));
        Assert.Equal(ErrorId.InvalidArgument, error.Id);
        Assert.Contains("3 of /some/file", error.Message);
        Assert.DoesNotContain("s3cret", error.Message);

        var config = new GitConfig([new("http.https://ann:s3cret@host/.sslVerify", "s3cret")]);
        error = Assert.Throws<CloneException>(() => config.GetBool("http.https://ann:s3cret@host/.sslverify"));
        Assert.DoesNotContain("s3cret", error.Message);
    }

    [Theory]
    [InlineData("12", 12L)]
    [InlineData("-2K", -2048L)]
    [InlineData("3g", 3L << 30)]
    [InlineData("0x1F", 31L)]
    [InlineData("010", 8L)]
    [InlineData("09", null)]
    [InlineData("", null)]
    [InlineData("k", null)]
    [InlineData("9223372036854775807k", null)]
    public void Integers_have_a_radix_and_a_unit(string text, long? expected) =>
        Assert.Equal(expected, GitConfig.ParseInteger(text));

    [Fact]
    public void Booleans_have_many_spellings()
    {
        var config = GitConfig.Parse("[a]\nbare\nempty =\nword = On\nnumber = 2\nbad = maybe"u8, "test");
        Assert.Equal(
            [true, false, true, true, null],
            new[] { "a.bare", "a.empty", "A.Word", "a.number", "a.absent" }.Select(config.GetBool));
        Assert.Equal(ErrorId.InvalidArgument, Assert.Throws<CloneException>(() => config.GetBool("a.bad")).Id);
    }

    private void AssertSameAsGit(string text)
    {
        var file = _scratch.Write("config", text);
        string? ours = null;
        var error = Record.Exception(() => ours = ConfigOracle.List(GitConfig.Parse(File.ReadAllBytes(file), file)));
        Assert.True(error is null or CloneException { Id: ErrorId.InvalidArgument });
        Assert.Equal((text, ConfigOracle.AskGit(file)), (text, ours));
    }
}
