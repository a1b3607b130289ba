using GitClone.Core.Platform.Programs;

namespace GitClone.Core.Transports.Streams;

/// <summary>A service behind a program's standard streams: ssh, a proxy command or a remote helper.</summary>
internal sealed class ProgramLink(RunningProgram program, string name, TransportContext context) : ILink
{
    public Stream Input => program.Input;

    public BlockingStream Output => program.Output;

    public CloneException? ExplainEnd(bool hasSpoken)
    {
        program.CloseInput();
        var exitCode = program.WaitForExit(TimeSpan.FromSeconds(2));
        return ProgramEndings.Explain(name, exitCode, program.RawErrors, hasSpoken, context);
    }

    public void Dispose() => program.Dispose();
}
