using GitClone.PowerShell.Output;
using GitClone.PowerShell.Running;

namespace GitClone.PowerShell.Commands;

/// <summary>The base of all cmdlets. It starts and ends their work.</summary>
public abstract class ModuleCommand : PSCmdlet, IDisposable
{
    private protected const int DefaultThrottleLimit = 4;

    private readonly CancellationTokenSource _stop = new();
    private CommandRun? _run;

    /// <summary>How many repositories may be worked on at once.</summary>
    internal abstract int MaxRunning { get; }

    internal abstract bool IsList { get; }

    internal virtual Remedies Remedies => new("Update-GitClone -Reset", "Invoke-GitClone -IfExists Reset");

    /// <summary>PowerShell calls this however the pipeline ends, so no clone outlives its command.</summary>
    public void Dispose()
    {
        _run?.Dispose();
        _run = null;
        GC.SuppressFinalize(this);
    }

    internal bool IsBound(string parameter) => MyInvocation.BoundParameters.ContainsKey(parameter);

    protected sealed override void BeginProcessing() => new Preferences(this).KeepDebugFromPrompting();

    protected sealed override void ProcessRecord()
    {
        _run ??= new CommandRun(this, _stop.Token);
        _run.ProcessInput(Submit);
    }

    protected sealed override void EndProcessing()
    {
        EndInput();
        _run?.Finish();
        Dispose();
    }

    protected sealed override void StopProcessing() => _stop.Cancel();

    /// <summary>Hands the current input to the run.</summary>
    private protected abstract void Submit(CommandRun run);

    /// <summary>Called once the input has ended, before the command waits for the running work.</summary>
    private protected virtual void EndInput()
    {
    }
}
