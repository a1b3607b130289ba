using GitClone.Core.Objects;
using GitClone.Core.Platform.Programs;

namespace GitClone.Core.Checkout.Conversions;

/// <summary>Runs the user's smudge and process filters, one file at a time, in the work tree.</summary>
internal sealed class FilterPrograms(CheckoutOptions options, Operation operation) : IDisposable
{
    private readonly Dictionary<string, FilterProcess> _processes = [];

    /// <summary>Null on success. Otherwise what went wrong, and the output so far is void.</summary>
    public string? Smudge(FilterDriver driver, FilterSubject subject, Action<ContentSink> input, ContentSink output)
    {
        try
        {
            if (driver.Process is not null)
            {
                return SmudgeByProcess(driver.Process, subject, input, output);
            }

            return driver.Smudge is null ? FilterProcess.Declined : RunOnce(driver.Smudge, subject.Path, input, output);
        }
        catch (ProgramException failure)
        {
            return failure.Message;
        }
    }

    public void Dispose()
    {
        foreach (var process in _processes.Values)
        {
            process.Dispose();
        }
    }

    private static void Drain(RunningProgram program, ContentSink output)
    {
        // Closing the pipe ends a program whose output can't be written.
        using var source = program.Output;
        var buffer = new byte[64 * 1024];
        while (source.Read(buffer) is > 0 and var count)
        {
            output(buffer.AsSpan(0, count));
        }
    }

    private string? SmudgeByProcess(
        string command, FilterSubject subject, Action<ContentSink> input, ContentSink output)
    {
        if (!_processes.TryGetValue(command, out var process) || process.IsBroken)
        {
            process?.Dispose();
            _processes.Remove(command);
            _processes[command] = process = new FilterProcess(Start(command));
        }

        return process.Smudge(subject, input, output);
    }

    private string? RunOnce(string command, ByteString path, Action<ContentSink> input, ContentSink output)
    {
        var quoted = CommandLine.Quote(path.ToText());
        using var program = Start(string.Join('%', command.Split("%%").Select(part => part.Replace("%f", quoted))));
        var draining = Task.Factory.StartNew(
            () => Drain(program, output),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        var isReading = true;
        try
        {
            input(piece => isReading = isReading && program.TryWrite(piece));
        }
        finally
        {
            program.CloseInput();
            draining.GetAwaiter().GetResult();
        }

        return program.WaitForExit() is not 0 and var code
            ? $"It ended with code {code}. {program.Errors}".Trim()
            : null;
    }

    private RunningProgram Start(string command)
    {
        var start = CommandLine.Resolve(command, [], operation.Host) with
        {
            WorkingDirectory = options.WorkTree,
            Variables = new Dictionary<string, string?>
            {
                ["GIT_DIR"] = options.GitDirectory,
                ["GIT_WORK_TREE"] = options.WorkTree,
            },
        };
        return RunningProgram.Start(start, operation.Host, operation.Cancellation);
    }
}
