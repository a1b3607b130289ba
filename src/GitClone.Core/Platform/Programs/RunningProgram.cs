using System.Buffers;
using System.ComponentModel;
using System.Diagnostics;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Platform.Programs;

/// <summary>A child process with redirected streams. Cancelling or disposing ends it and its children.</summary>
internal sealed class RunningProgram : IDisposable
{
    private const int NotAnExecutableFormat = 8;
    private const int MaxBusyAttempts = 250;
    private const int BusyPauseMilliseconds = 20;

    private static readonly SearchValues<char> BatchCharacters = SearchValues.Create("&|<>^%!\"\r\n");

    private readonly Process _process;
    private readonly ErrorTail _errors;
    private readonly CancellationToken _cancellation;
    private readonly CancellationTokenRegistration _killing;
    private bool _disposed;

    private RunningProgram(Process process, CancellationToken cancellation)
    {
        _process = process;
        _cancellation = cancellation;
        _errors = new ErrorTail(process.StandardError.BaseStream);
        Input = process.StandardInput.BaseStream;
        Output = new BlockingStream(process.StandardOutput.BaseStream, cancellation);
        _killing = cancellation.Register(Kill);
    }

    /// <summary>Unbuffered. A write throws IOException once the program has stopped reading.</summary>
    public Stream Input { get; }

    /// <summary>Buffered, so small reads are cheap.</summary>
    public BlockingStream Output { get; }

    /// <summary>The end of the program's error stream, as one line that is safe to show.</summary>
    public string Errors => Summarize(RawErrors);

    public string RawErrors => _errors.Read();

    public long ErrorBytes => _errors.Total;

    /// <summary>Throws <see cref="ProgramException"/>.</summary>
    public static RunningProgram Start(ProgramStart start, HostEnvironment host, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return new RunningProgram(LaunchWhenFree(start, host, cancellation), cancellation);
        }
        catch (Win32Exception failure)
        {
            throw new ProgramException(start.Path, new Win32Exception(failure.NativeErrorCode).Message);
        }
    }

    /// <summary>The last lines of a program's error output, where the reason for a failure usually is.</summary>
    public static string Summarize(string errors) =>
        ServerText.Clean(string.Join(
            ' ',
            errors.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).TakeLast(6)));

    /// <summary>Feeds the input while it copies the output, and returns the exit code.</summary>
    public int Run(Stream input, Stream output)
    {
        var feeding = Task.Factory.StartNew(
            () => Feed(input), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Output.CopyTo(output);
        var exitCode = WaitForExit();
        BlockingStream.Await(feeding, Timeout.InfiniteTimeSpan, _cancellation);
        return exitCode;
    }

    /// <summary>False once the program has stopped reading.</summary>
    public bool TryWrite(ReadOnlySpan<byte> bytes)
    {
        try
        {
            Input.Write(bytes);
            return true;
        }
        catch (IOException)
        {
            // A program need not read all that it is given; its exit code says how it went.
            return false;
        }
    }

    public void CloseInput()
    {
        try
        {
            Input.Dispose();
        }
        catch (IOException)
        {
            // The program has already exited.
        }
    }

    public int WaitForExit() => WaitForExit(Timeout.InfiniteTimeSpan)!.Value;

    /// <summary>The exit code, or null while the program still runs.</summary>
    public int? WaitForExit(TimeSpan limit)
    {
        var exited = _process.WaitForExit(limit);
        _cancellation.ThrowIfCancellationRequested();
        return exited ? _process.ExitCode : null;
    }

    /// <summary>Closes the input, which asks most programs to finish, and gives this one a moment to do so.</summary>
    public void Dispose()
    {
        if (_disposed)
        {
            return;
        }

        _disposed = true;
        CloseInput();
        Output.Dispose();
        if (!_process.WaitForExit(TimeSpan.FromMilliseconds(300)))
        {
            Kill();
        }

        _killing.Dispose();
        _process.StandardError.Dispose();
        _process.Dispose();
    }

    /// <summary>
    /// A file can't be run while a process has it open for writing. A child that another thread started while this
    /// process wrote the file, such as a hook from a template, has it open until that child runs its own program.
    /// </summary>
    private static Process LaunchWhenFree(ProgramStart start, HostEnvironment host, CancellationToken cancellation)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return Launch(start, host);
            }
            catch (Win32Exception failure) when (IsTextBusy(failure) && attempt < MaxBusyAttempts)
            {
                Thread.Sleep(BusyPauseMilliseconds);
                cancellation.ThrowIfCancellationRequested();
            }
        }
    }

    private static bool IsTextBusy(Win32Exception failure) =>
        !OperatingSystem.IsWindows() && failure.NativeErrorCode == PosixCalls.TextBusy;

    private static Process Launch(ProgramStart start, HostEnvironment host)
    {
        if (OperatingSystem.IsWindows())
        {
            return Process.Start(ForWindows(start, host).Describe(host))!;
        }

        try
        {
            return Process.Start(start.Describe(host))!;
        }
        catch (Win32Exception failure)
            when (failure.NativeErrorCode == NotAnExecutableFormat && ProgramLocator.FindShell(host) is { } shell)
        {
            // As in git, a script needs no '#!' line.
            return Process.Start(start.AsScriptOf(shell).Describe(host))!;
        }
    }

    private static ProgramStart ForWindows(ProgramStart start, HostEnvironment host)
    {
        var program = ExtensionOf(start) is ".EXE" or ".COM" or ".CMD" or ".BAT" ? start : Shebang.Resolve(start, host);
        var isBatchFile = ExtensionOf(program) is ".CMD" or ".BAT";
        return isBatchFile && program.Arguments.Any(word => word.AsSpan().ContainsAny(BatchCharacters))
            ? throw new ProgramException(program.Path, "it is a batch file, and cmd.exe would interpret its arguments")
            : program;

        static string ExtensionOf(ProgramStart start) => Path.GetExtension(start.Path).ToUpperInvariant();
    }

    private void Feed(Stream input)
    {
        var buffer = new byte[64 * 1024];
        try
        {
            while (input.Read(buffer) is > 0 and var count && TryWrite(buffer.AsSpan(0, count)))
            {
                _cancellation.ThrowIfCancellationRequested();
            }
        }
        finally
        {
            CloseInput();
        }
    }

    private void Kill()
    {
        try
        {
            _process.Kill(entireProcessTree: true);
        }
        catch (Exception failure) when (failure is InvalidOperationException or Win32Exception or AggregateException)
        {
            // It has ended by itself, or a child of it belongs to another user.
        }
    }
}
