using GitClone.Core.Configuration;

namespace GitClone.Core.Tests.Configuration;

public sealed class ConfigLoaderTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Dictionary<string, string> _variables;

    public ConfigLoaderTests() => _variables = new()
    {
        ["HOME"] = _scratch.Root,
        ["GIT_CONFIG_NOSYSTEM"] = "0",
        ["GIT_CONFIG_SYSTEM"] = _scratch.Write("system", "[from]\nwhere = system\n"),
        ["GIT_CONFIG_GLOBAL"] = _scratch.PathOf(".gitconfig"),
    };

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Files_and_variables_come_in_the_order_of_git()
    {
        _scratch.Write(".gitconfig", "[include]\npath = sub/one\npath = absent\n[from]\nwhere = global\n");
        _scratch.Write("sub/one", "[include]\npath = two\npath = ~/sub/two\n");
        _scratch.Write("sub/two", "[from]\nwhere = included\n");
        _variables["GIT_CONFIG_COUNT"] = "1";
        _variables["GIT_CONFIG_KEY_0"] = "From.Sub.Where";
        _variables["GIT_CONFIG_VALUE_0"] = "count";
        _variables["GIT_CONFIG_PARAMETERS"] = @"'from.where'='it'\''s' 'a.old=x=y' 'a.flag' 'a.b=c.new'= 'a.empty'=''";
        AssertSameAsGit();
    }

    [Fact]
    public void The_xdg_file_comes_before_the_one_at_home()
    {
        _variables.Remove("GIT_CONFIG_GLOBAL");
        _scratch.Write(".gitconfig", "[from]\nwhere = home\n");
        _scratch.Write(".config/git/config", "[from]\nwhere = default\n");
        _scratch.Write("xdg/git/config", "[from]\nwhere = xdg\n");
        Assert.Equal(["system", "default", "home"], Load().GetAll("from.where"));

        _variables["XDG_CONFIG_HOME"] = _scratch.PathOf("xdg");
        _variables["GIT_CONFIG_NOSYSTEM"] = "yes";
        Assert.Equal(["xdg", "home"], Load().GetAll("from.where"));
    }

    [Theory]
    [InlineData("gitdir:work/", true)]
    [InlineData("gitdir:~/work/app/.git", true)]
    [InlineData("gitdir:./work/", true)]
    [InlineData("gitdir:WORK/", false)]
    [InlineData("gitdir/i:WORK/", true)]
    [InlineData("gitdir:work", false)]
    [InlineData("onbranch:topic/", true)]
    [InlineData("onbranch:top*", false)]
    [InlineData("hasconfig:remote.*.url:https://example.com/**", true)]
    [InlineData("hasconfig:remote.*.url:https://example.com/*", false)]
    [InlineData("unknown:work/", false)]
    public void Conditions_hold_where_they_hold_for_git(string condition, bool holds)
    {
        _scratch.Write(".gitconfig", $"[includeIf \"{condition}\"]\npath = extra\n[from]\nwhere = global\n");
        _scratch.Write("extra", "[from]\nextra = yes\n");
        Assert.Equal(holds, AssertSameAsGit().Get("from.extra") is not null);
    }

    [Fact]
    public void A_work_tree_condition_needs_a_work_tree()
    {
        _scratch.Write(".gitconfig", "[includeIf \"worktree:~/work/app\"]\npath = extra\n");
        _scratch.Write("extra", "[from]\nextra = yes\n");
        Assert.Equal("yes", Load(new ConfigScope(_scratch.PathOf("work/app/.git"), [])).Get("from.extra"));
        Assert.Null(Load(new ConfigScope(_scratch.PathOf("work/app"), [])).Get("from.extra"));
    }

    [Fact]
    public void Includes_go_ten_deep_and_no_further()
    {
        _scratch.Write(".gitconfig", "[include]\npath = 1\n");
        for (var depth = 1; depth <= Limits.IncludeDepth; depth++)
        {
            _scratch.Write($"{depth}", $"[include]\npath = {depth + 1}\n");
        }

        AssertSameAsGit();
        _scratch.Write($"{Limits.IncludeDepth + 1}", "");
        Assert.Equal(ErrorId.LimitExceeded, Assert.Throws<CloneException>(() => Load()).Id);
    }

    [Theory]
    [InlineData("GIT_CONFIG_COUNT", "many")]
    [InlineData("GIT_CONFIG_COUNT", "1")]
    [InlineData("GIT_CONFIG_PARAMETERS", "'a.b=s3cret")]
    [InlineData("GIT_CONFIG_PARAMETERS", "'include.path=relative'")]
    public void A_malformed_variable_is_refused(string name, string value)
    {
        _variables[name] = value;
        var error = Assert.Throws<CloneException>(() => Load());
        Assert.Equal(ErrorId.InvalidArgument, error.Id);
        Assert.DoesNotContain("s3cret", error.Message);
    }

    private GitConfig Load(ConfigScope? scope = null) =>
        new ConfigLoader(new HostEnvironment(_variables, _scratch.Root)).Load(scope);

    private GitConfig AssertSameAsGit()
    {
        var gitDirectory = _scratch.PathOf("work/app/.git");
        Git.Run(_scratch.Root, "init", "--initial-branch=topic/x", "work/app");
        Git.Run(gitDirectory, "config", "remote.origin.url", "https://example.com/team/app.git");
        var own = ConfigEditor.Open(Path.Combine(gitDirectory, "config")).Current;
        var config = Load(new ConfigScope(gitDirectory, own.Entries, "topic/x"));
        var reply = Git.Execute(_scratch.PathOf("work/app"), ["config", "--list", "-z"], variables: _variables);
        Assert.Equal(new ByteString(reply.EnsureSuccess().Output).ToText(), ConfigOracle.List(config));
        return config;
    }
}
