using System.Text;
using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Platform.Programs;

namespace GitClone.Core.Tests.Platform.Programs;

/// <summary>The layouts of Git for Windows and its shims, made of empty files.</summary>
public sealed class GitForWindowsTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Dictionary<string, string> _variables = [];

    private HostEnvironment Host => new(_variables, _scratch.Root);

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("cmd")]
    [InlineData("bin")]
    [InlineData("mingw64/bin")]
    [InlineData("clangarm64/bin")]
    public void The_installation_on_PATH_wins_over_the_usual_one(string folder)
    {
        Install("programs/Git");
        _variables["ProgramFiles"] = PathOf("programs");
        var root = Install("portable");
        PutOnPath($"portable/{folder}");

        Assert.Equal(root, GitForWindows.FindRoot(Host));
    }

    [Theory]
    [InlineData("path = \"{0}\"\r\nargs = \r\n")]
    [InlineData("\uFEFFpath = {0}")]
    public void A_Scoop_shim_names_its_target(string shim)
    {
        var root = Install("scoop/apps/git/current");
        PutOnPath("scoop/shims");
        _scratch.Write("scoop/shims/git.shim", shim.Replace("{0}", Path.Join(root, "bin", "git.exe")));

        Assert.Equal(root, GitForWindows.FindRoot(Host));
    }

    [Theory]
    [InlineData("ProgramFiles", "base/Git")]
    [InlineData("LOCALAPPDATA", "base/Programs/Git")]
    [InlineData("ChocolateyToolsLocation", "base/git")]
    public void A_shim_that_names_nothing_leads_to_the_usual_folders(string variable, string folder)
    {
        var root = Install(folder);
        _variables[variable] = PathOf("base");
        PutOnPath("chocolatey/bin");
        _scratch.Write("chocolatey/lib/git.portable/git.portable.nuspec", "");

        Assert.Equal(root, GitForWindows.FindRoot(Host));
    }

    [PosixFact]
    public void A_link_on_PATH_is_followed()
    {
        var root = Install("Git");
        _variables["PATH"] = Directory.CreateDirectory(PathOf("links")).FullName;
        File.CreateSymbolicLink(PathOf("links/git.exe"), Path.Join(root, "cmd", "git.exe"));

        Assert.Equal(root, GitForWindows.FindRoot(Host));
    }

    [WindowsFact]
    public void The_system_config_and_the_credential_manager_are_found_through_a_quoted_entry()
    {
        Install("my tools/Git");
        var manager = Path.GetFullPath(_scratch.Write("my tools/Git/mingw64/bin/git-credential-manager.exe", ""));
        _variables["PATH"] = $"\"{PathOf("my tools/Git/cmd")}\"";

        Assert.True(new ConfigLoader(Host).Load().GetBool("core.autocrlf"));
        Assert.Equal(NativeFiles.RealPath(manager), ProgramLocator.FindGitProgram("git-credential-manager", Host));
    }

    [Theory]
    [InlineData("#!/unix/bin/perl -w\r\nprint", "Git/usr/bin/perl", "-w")]
    [InlineData("#! /usr/bin/env python3\n", "path/python3")]
    [InlineData("#!/usr/bin/env -S python3 -u -B\n", "path/python3", "-u", "-B")]
    [InlineData("#!/unix/bin/bash\n", "Git/bin/bash")]
    [InlineData("echo no such line\n", "Git/bin/sh")]
    public void A_script_gets_the_interpreter_that_it_names(string text, string program, params string[] options)
    {
        Install("Git");
        _variables["ProgramFiles"] = PathOf("");
        _variables["PATH"] = PathOf("path");
        Array.ForEach(["Git/usr/bin/perl", "Git/bin/sh", "Git/bin/bash", "path/bash", "path/python3"], WriteProgram);
        var script = _scratch.Write("hook", text);

        var start = Shebang.Resolve(new ProgramStart(script, ["a b"]), Host);

        Assert.Equal(PathOf(program), Path.ChangeExtension(start.Path, null));
        Assert.Equal([.. options, script, "a b"], start.Arguments);
    }

    [Fact]
    public void An_interpreter_that_is_missing_is_named()
    {
        var script = new ProgramStart(_scratch.Write("hook", "#!/usr/bin/no-such-ruby\n"), []);

        Assert.Contains("'no-such-ruby'", Assert.Throws<ProgramException>(() => Shebang.Resolve(script, Host)).Message);
    }

    [WindowsFact]
    public void A_hook_runs_through_its_interpreter()
    {
        _scratch.Write("path/interpreter.cmd", "@echo %~nx1 %2");
        _variables["PATH"] = PathOf("path");
        _variables["SystemRoot"] = Environment.GetEnvironmentVariable("SystemRoot")!;
        var hook = new ProgramStart(_scratch.Write("post-checkout", "#!/usr/bin/env interpreter\n"), ["argument"]);

        using var program = RunningProgram.Start(hook, Host, CancellationToken.None);
        using var output = new MemoryStream();

        Assert.Equal(0, program.Run(Stream.Null, output));
        Assert.Equal("post-checkout argument", Encoding.UTF8.GetString(output.ToArray()).Trim());
    }

    private string PathOf(string name) => NativeFiles.RealPath(Path.GetFullPath(_scratch.PathOf(name)));

    private string Install(string folder)
    {
        _scratch.Write($"{folder}/etc/gitconfig", "[core]\n\tautocrlf = true\n");
        _scratch.Write($"{folder}/cmd/git.exe", "");
        return PathOf(folder);
    }

    private void PutOnPath(string folder)
    {
        _scratch.Write($"{folder}/git.exe", "");
        _variables["PATH"] = PathOf(folder);
    }

    private void WriteProgram(string name) =>
        _scratch.WriteProgram(OperatingSystem.IsWindows() ? name + ".exe" : name, "");
}
