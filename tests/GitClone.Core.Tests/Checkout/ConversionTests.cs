using System.Text;
using static GitClone.Core.Tests.Checkout.CheckoutRig;

namespace GitClone.Core.Tests.Checkout;

public sealed class ConversionTests : IDisposable
{
    // Upper-cases content, logs each start, and misbehaves as a path's name tells it to.
    private const string ProcessFilter = """
        binmode STDIN; binmode STDOUT; $| = 1;
        open my $log, '>>', '.git/starts'; print $log "start\n"; close $log;
        sub take {
          my $all = '';
          while (read(STDIN, my $n, 4)) { return $all unless hex $n; read(STDIN, my $p, hex($n) - 4); $all .= $p }
          exit;
        }
        sub give { printf '%04x%s', 4 + length, $_ for @_; print '0000' }
        take(); give("git-filter-server\n", "version=2\n"); take(); give("capability=smudge\n");
        while (1) {
          my ($head, $content) = (take(), take());
          exit 1 if $head =~ /crash/;
          if ($head =~ /pathname=.*(error|abort)/) { give("status=$1\n"); next }
          give("status=success\n"); give(uc($content) =~ /(.{1,60000})/gs);
          give($head =~ /late/ ? "status=error\n" : ());
        }
        """;

    private readonly CheckoutRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("text eol=crlf")]
    [InlineData("text=auto eol=crlf")]
    [InlineData("text eol=crlf working-tree-encoding=UTF-16LE-BOM")]
    public void Blobs_too_large_to_hold_are_converted_in_pieces(string attributes)
    {
        var lines = string.Concat(Enumerable.Range(0, 400_000).Select(number => $"größe {number}\n"));
        _rig.Commit(
            Change.Text(".gitattributes", $"*.txt {attributes}\n"),
            Change.Text("plain.txt", lines + new string('x', 100_000)),
            Change.Text("mixed.txt", lines + string.Concat(Enumerable.Repeat("x\r\n", 200_000))));

        _rig.Checkout();

        _rig.AssertSameAsGit();
    }

    [Theory]
    [InlineData("ident")]
    [InlineData("ident text=auto eol=crlf")]
    public void Keywords_are_expanded_across_the_pieces_of_a_large_blob(string attributes)
    {
        string[] parts = ["$Id$", "$Id: old $", "$Id: of another $", "$", "$Idea", "$Id:", "\n", " text ", "$$Id$"];
        var random = new Random(1);
        _rig.Commit(
            Change.Text(".gitattributes", $"*.txt {attributes}\n"),
            Change.Text("lines.txt", string.Concat(random.GetItems(parts, 1_500_000))),
            Change.Text("one line.txt", new string('x', 5_000_000) + "$Id$ and $Id:" + new string('y', 300_000) + "$"));

        _rig.Checkout();

        _rig.AssertSameAsGit();
    }

    [Theory]
    [InlineData("UTF-32", "größe 😀")]
    [InlineData("UTF-16BE-BOM", "größe 😀")]
    [InlineData("UTF16", "\uFEFFmarked")]
    [InlineData("latin1", "größe")]
    [InlineData("ISO-8859-15", "5 €")]
    [InlineData("windows-1251", "привет")]
    [InlineData("KOI8-R", "привет")]
    [InlineData("CP437", "größe")]
    [InlineData("SHIFT-JIS", "日本語")]
    [InlineData("EUC-JP", "日本語")]
    [InlineData("GBK", "中文")]
    [InlineData("ASCII", "größe")]
    public void Encodings_match_git(string encoding, string text)
    {
        _rig.Commit(
            Change.Text(".gitattributes", $"f working-tree-encoding={encoding}\n"), Change.Text("f", text + "\n"));

        _rig.Checkout();

        _rig.AssertSameAsGit();
        Assert.Equal(encoding == "ASCII" ? 1 : 0, _rig.Warnings.Count);
    }

    [Theory]
    [InlineData("\uFEFFf eol=crlf\n")]
    [InlineData("g text\0\nf eol=crlf\n")]
    [InlineData("[attr]a b\n[attr]b a eol=crlf\nf a")]
    [InlineData("\"f\"eol=crlf")]
    [InlineData("f eol=crlf =x")]
    [InlineData("f eol=crlf -working-tree-encoding")]
    public void Odd_attribute_files_are_read_as_git_reads_them(string text)
    {
        _rig.Commit(Change.Text(".gitattributes", text), Change.Text("f", "x\n"));

        _rig.Checkout();

        _rig.AssertSameAsGit();
    }

    [Fact]
    public void Overlong_lines_are_ignored_and_long_chains_of_macros_are_followed()
    {
        var chain = string.Concat(Enumerable.Range(0, 100_000).Select(number => $"[attr]m{number} m{number + 1}\n"));
        var text = $"{chain}[attr]m100000 eol=crlf\nf m0\n{"g eol=crlf",-2048}\n";
        _rig.Commit(Change.Text(".gitattributes", text), Change.Text("f", "x\n"), Change.Text("g", "x\n"));

        _rig.Checkout();

        Assert.Equal(["x\r\n", "x\n"], [_rig.Read("f"), _rig.Read("g")]);
    }

    [Theory]
    [InlineData("f builtin_x=1 eol=crlf", "x\n")]
    [InlineData("f eol=crlf -builtin_", "x\n")]
    [InlineData("[attr]builtin_m eol=crlf\nf builtin_m", "x\n")]
    [InlineData("f builtin Builtin_x eol=crlf", "x\r\n")]
    public void A_line_with_a_reserved_attribute_is_dropped_as_since_git_2_44(string text, string expected)
    {
        _rig.Commit(Change.Text(".gitattributes", text), Change.Text("f", "x\n"));

        _rig.Checkout();

        Assert.Equal(expected, _rig.Read("f"));
    }

    [Fact]
    public void The_attributes_in_the_users_config_folder_apply()
    {
        _rig.Scratch.Write(".config/git/attributes", "\uFEFFf eol=crlf\n");
        _rig.Commit(Change.Text("f", "x\n"));

        _rig.Checkout();

        Assert.Equal("x\r\n", _rig.Read("f"));
    }

    [Theory]
    [InlineData("tr a-z A-Z")]
    [InlineData("echo %f 100%% %x; cat")]
    [InlineData("cat .gitattributes")]
    [InlineData("echo partial; exit 3")]
    [InlineData("no-such-program")]
    public void Smudge_filters_match_git(string command)
    {
        _rig.Settings.Add($"filter.up.smudge={command}");
        _rig.Commit(
            Change.Text(".gitattributes", "*.up filter=up ident eol=crlf\n"),
            Change.Text("new folder/it's $(touch planted)!.up", "quiet $Id$\n"),
            Change.Text("empty.up", ""),
            Change.Text("large.up", new string('x', 500_000)));

        var outcome = _rig.Checkout(streamSeed: 0);

        Assert.Empty(outcome.Failures);
        _rig.AssertSameAsGit();
    }

    [Theory]
    [InlineData("filter.up.smudge=false")]
    [InlineData("filter.up.clean=cat")]
    [InlineData("filter.up.process=echo nonsense")]
    public void A_required_filter_that_fails_is_listed_and_a_second_run_completes(string setting)
    {
        _rig.Settings.AddRange(setting, "filter.up.required=true");
        _rig.Commit(
            Change.Text(".gitattributes", "*.up filter=up\n"), Change.Text("d/a.up", "a"), Change.Text("d/b", "b"));

        Assert.Equal(["d/a.up"], FailedPaths(_rig.Checkout()));
        Assert.Equal("D d/a.up", _rig.Status());

        _rig.Ask("config", "--remove-section", "filter.up");
        _rig.Ask("config", "filter.up.smudge", "cat");
        Assert.Empty(_rig.Checkout().Failures);
        _rig.AssertClean();
    }

    [Fact]
    public void A_process_filter_serves_many_files_and_its_failures_match_git()
    {
        _rig.Settings.AddRange(
            $"filter.up.process=perl '{_rig.Scratch.Write("filter.pl", ProcessFilter)}'", "filter.up.smudge=false");
        string[] names = ["1", "2-error", "3-late", "4", "5-crash", "6", "7-abort", "8"];
        _rig.Commit(
        [
            Change.Text(".gitattributes", "*.up filter=up\n"),
            Change.Bytes("0.up", Encoding.ASCII.GetBytes(new string('x', 200_000))),
            .. names.Select(name => Change.Text($"{name}.up", "quiet\n")),
        ]);

        _rig.Checkout();

        _rig.AssertSameAsGit();
        Assert.Equal("QUIET\n", _rig.Read("6.up"));
        Assert.Equal(2, File.ReadAllLines(_rig.PathOf(".git/starts")).Length);
    }

    [Fact]
    public void Staging_during_the_download_runs_no_filter()
    {
        _rig.Settings.Add("filter.up.smudge=touch .git/ran; cat");
        _rig.Commit(Change.Text(".gitattributes", "* filter=up\n"));

        _rig.Checkout(meanwhile: () => Assert.False(File.Exists(_rig.PathOf(".git/ran"))), streamSeed: 0);

        Assert.True(File.Exists(_rig.PathOf(".git/ran")));
    }
}
