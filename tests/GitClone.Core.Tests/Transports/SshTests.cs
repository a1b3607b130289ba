using System.Net.Sockets;
using System.Text;
using GitClone.Core.Transports.Ssh;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Tests.Transports;

/// <summary>The calling of ssh, with a script in its place that runs the remote command here.</summary>
public sealed class SshTests : TransportTest
{
    private const string RunsHere = "for last; do :; done; GIT_PROTOCOL=version=2 exec sh -c \"$last\"";

    private string Arguments => File.ReadAllText(Scratch.PathOf("arguments")).Trim();

    [ShellTheory]
    [InlineData(
        "ssh", "ssh://ann@::1", "-o SendEnv=GIT_PROTOCOL -o BatchMode=yes -o ConnectTimeout=30 ann@::1")]
    [InlineData(
        "ssh",
        "ssh://ann@[::1]:2222",
        "-o SendEnv=GIT_PROTOCOL -o BatchMode=yes -o ConnectTimeout=30 -p 2222 ann@::1")]
    [InlineData("plink", "ssh://localhost:2222", "-batch -P 2222 localhost")]
    [InlineData("TortoisePlink.exe", "localhost:", "-batch localhost")]
    [InlineData("unknown", "localhost:", "localhost")]
    public void Each_variant_gets_its_own_options(string program, string server, string expected)
    {
        Variables["GIT_SSH"] = StandIn($"a folder/{program}", $"[ $1 != -G ] || exit 1; {RunsHere}");
        ListRefs(server + Samples.Basic);
        Assert.Equal($"{expected} git-upload-pack '{Samples.Basic}'", Arguments);
    }

    [ShellFact]
    public void The_command_line_gets_the_key_and_the_address_family()
    {
        (Options, Family) = (new() { KeyFilePath = Scratch.Write("key", "") }, AddressFamily.InterNetwork);
        Set("core.sshCommand", StandIn("wrapper", RunsHere) + " -v");
        Set("ssh.variant", "ssh");
        ListRefs("localhost:" + Samples.Basic);
        Assert.Matches($"^-v .*IdentitiesOnly=yes -4 -i {Options.KeyFilePath} localhost", Arguments);
    }

    [ShellTheory]
    [InlineData("prefer", "force", "NumberOfPasswordPrompts=1")]
    [InlineData("never", "never", "BatchMode=yes")]
    public void An_askpass_program_takes_the_place_of_batch_mode(string given, string passed, string option)
    {
        (Variables["SSH_ASKPASS"], Variables["SSH_ASKPASS_REQUIRE"]) = ("ask", given);
        Variables["GIT_SSH"] = StandIn("ssh", $"[ $SSH_ASKPASS_REQUIRE = {passed} ] || exit 1; {RunsHere}");
        ListRefs("localhost:" + Samples.Basic);
        Assert.Contains($"GIT_PROTOCOL -o {option} -o ConnectTimeout", Arguments);
    }

    [Fact]
    public void A_full_disk_under_a_local_program_is_not_a_broken_connection()
    {
        const string Reason = "fatal: write error: No space left on device";
        Assert.True(FileErrors.IsDiskFull(Record.Exception(() => ProgramFailures.ThrowIfDiskFailed("helper", Reason))));
        Assert.Null(Record.Exception(() => ProgramFailures.ThrowIfDiskFailed("helper", "remote: " + Reason)));
    }

    [Fact]
    public async Task The_channel_of_SshKey_holds_back_a_sender_that_is_ahead()
    {
        const int Packets = 10 * BoundedPipe.MaxPackets;
        using var pipe = new BoundedPipe();
        var added = 0;
        var sending = Task.Run(() =>
        {
            for (; added < Packets; Interlocked.Increment(ref added))
            {
                pipe.Add([(byte)added]);
            }
        });

        var packet = new byte[1];
        for (var read = 0; read < Packets; read++)
        {
            await Task.Delay(read == 0 ? 200 : 0);
            Assert.InRange(Volatile.Read(ref added), 0, read + BoundedPipe.MaxPackets);
            await pipe.ReadExactlyAsync(packet);
            Assert.Equal((byte)read, packet[0]);
        }

        await sending;
    }

    [ShellFact]
    public void A_simple_program_takes_no_port()
    {
        (Variables["GIT_SSH"], Variables["GIT_SSH_VARIANT"]) = (StandIn("ssh", RunsHere), "simple");
        Fails(ErrorId.InvalidArgument, () => ListRefs("ssh://localhost:2222" + Samples.Basic));
    }

    [ShellFact]
    public void A_path_is_one_word_for_the_remote_shell()
    {
        const string Name = "it's $(touch ran); `touch ran`!";
        Samples.Copy(Samples.Basic, Scratch.PathOf(Name));
        Variables["GIT_SSH_COMMAND"] = StandIn("ssh", RunsHere) + " -v";
        ListRefs("localhost:" + Scratch.PathOf(Name));
        Assert.False(File.Exists(Scratch.PathOf("ran")));
    }

    [ShellTheory]
    [InlineData("git@h: Permission denied (publickey).", 255, ErrorId.AuthenticationFailed, false)]
    [InlineData("Host key verification failed.", 255, ErrorId.ConnectionFailed, false)]
    [InlineData("ssh: connect to host h port 22: Connection refused", 255, ErrorId.ConnectionFailed, true)]
    [InlineData("ERROR: Repository not found.", 1, ErrorId.RepositoryNotFound, false)]
    [InlineData("fatal: x does not appear to be a git repository", 128, ErrorId.RepositoryNotFound, false)]
    [InlineData("FATAL: R any x ann DENIED by fallthru", 1, ErrorId.RepositoryNotFound, false)]
    [InlineData("sh: 1: git-upload-pack: not found", 127, ErrorId.ConnectionFailed, false)]
    [InlineData("fatal: detected dubious ownership", 128, ErrorId.ServerError, false)]
    internal void The_programs_own_reason_reaches_the_error(string reason, int exitCode, ErrorId id, bool transient)
    {
        Variables["GIT_SSH"] = StandIn("ssh", $"echo '{reason}' >&2; exit {exitCode}");
        Assert.Contains(reason, Fails(id, () => ListRefs("localhost:x"), transient).Message);
    }

    [ShellTheory]
    [InlineData("printf 000eversion; exit 255")]
    [InlineData("printf 000eversion; echo 'fatal: unable to write sideband' >&2; exit 128")]
    [InlineData("sleep 600")]
    public void A_break_or_a_silence_is_transient(string script)
    {
        Options = new() { OperationTimeout = TimeSpan.FromSeconds(1) };
        Variables["GIT_SSH"] = StandIn("ssh", script);
        Fails(ErrorId.ConnectionFailed, () => ListRefs("localhost:x"), transient: true);
    }

    [ShellFact]
    public void LFS_is_asked_for_its_headers()
    {
        Variables["GIT_SSH"] = StandIn("ssh", "printf {}");
        Assert.Equal("{}", Encoding.UTF8.GetString(Connect(Basic).AuthenticateLfs(Url("git@localhost:a/b.git"))));
        Assert.EndsWith("git@localhost git-lfs-authenticate a/b.git download", Arguments);
    }

    [ShellFact]
    public void A_proxy_command_carries_the_git_protocol()
    {
        Set("core.gitProxy", "none for example.test");
        var daemon = $"exec git daemon --inetd --export-all --log-destination=none --base-path={Samples.Root}";
        Set("core.gitProxy", StandIn("proxy", daemon));
        ListRefs("git://localhost/basic.git");
        Assert.Equal("localhost 9418", Arguments);
    }

    private string StandIn(string name, string body) => Script(name, $"printf '%s\\n' \"$*\" >arguments\n{body}");
}
