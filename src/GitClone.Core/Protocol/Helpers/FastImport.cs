using GitClone.Core.Objects;
using GitClone.Core.Platform.Programs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Protocol.Helpers;

/// <summary>The installed git's fast-import, with its refs in one git directory and its objects in another.</summary>
internal sealed class FastImport(HelperCall call, string gitDirectory, string objectsDirectory)
{
    public void Initialize(ObjectFormat format)
    {
        Directory.CreateDirectory(Path.Combine(gitDirectory, "objects"));
        using var git = Start("init", "--bare", "--quiet", "--template=", $"--object-format={format.GitName()}");
        EnsureSuccess(git, git.Run(Stream.Null, Stream.Null));
    }

    public void Run(HelperSession helper, string[] commands)
    {
        // Helpers have their marks kept through 'feature export-marks', which counts as unsafe.
        using var git = Start("fast-import", "--quiet", "--force", "--allow-unsafe-features");
        helper.Send(commands);
        var isBidirectional = helper.Has("bidi-import");
        if (!isBidirectional)
        {
            helper.Program.CloseInput();
        }

        var pumping = Task.Factory.StartNew(
            () => Pump(helper, git), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Span<byte> answer = stackalloc byte[16 * 1024];
        while (git.Output.Read(answer) is > 0 and var count &&
            (!isBidirectional || helper.Program.TryWrite(answer[..count])))
        {
        }

        var exitCode = git.WaitForExit();
        helper.Program.CloseInput();
        BlockingStream.Await(pumping, Timeout.InfiniteTimeSpan, call.Context.Cancellation);

        // A stream that breaks off between two commands looks whole to fast-import.
        if (pumping.Result && helper.Program.WaitForExit(TimeSpan.FromSeconds(2)) is not (0 or null))
        {
            throw helper.ExplainEnd();
        }

        EnsureSuccess(git, exitCode);
    }

    /// <summary>False when fast-import stopped reading first.</summary>
    private bool Pump(HelperSession helper, RunningProgram git)
    {
        var stream = new IncomingStream(helper.Program.Output, call.Program, call.Context);
        var buffer = new byte[64 * 1024];
        try
        {
            while (stream.Read(buffer) is > 0 and var count)
            {
                if (!git.TryWrite(buffer.AsSpan(0, count)))
                {
                    return false;
                }
            }

            return true;
        }
        finally
        {
            git.CloseInput();
        }
    }

    private RunningProgram Start(params string[] arguments)
    {
        var host = call.Context.Host;
        var git = ProgramLocator.Find("git", host) ?? throw new CloneException(
            ErrorId.UnsupportedByServer,
            $"{call.Program} needs 'git fast-import', and git is not on PATH. Install git.");
        var variables = new Dictionary<string, string?>
        {
            ["GIT_DIR"] = gitDirectory,
            ["GIT_OBJECT_DIRECTORY"] = objectsDirectory,
        };
        var start = new ProgramStart(git, arguments) { Variables = variables };
        return RunningProgram.Start(start, host, call.Context.Cancellation);
    }

    private void EnsureSuccess(RunningProgram git, int exitCode)
    {
        if (exitCode != 0)
        {
            throw CloneException.Corrupt(
                $"git could not import from {call.Program}: {call.Context.Quote(git.Errors)}.");
        }
    }
}
