namespace GitClone.Core.Cloning.Submodules;

/// <summary>
/// Passes a submodule's messages on with its path. Its progress is dropped, since several run at once.
/// </summary>
internal sealed class SubmoduleObserver(string path, ICloneObserver parent) : ICloneObserver
{
    public bool IsTracing => parent.IsTracing;

    public void Progress(in ProgressReport report)
    {
    }

    public void Warning(string message, Remedy remedy) => parent.Warning($"Submodule '{path}': {message}", remedy);

    public void Verbose(string message) => parent.Verbose($"Submodule '{path}': {message}");

    public void Trace(string message) => parent.Trace($"Submodule '{path}': {message}");
}
