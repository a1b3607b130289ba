using GitClone.Core.Checkout;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Platform.Programs;

namespace GitClone.Core.Cloning.Steps;

/// <summary>
/// Runs the hook that the user's template or core.hooksPath supplies, and never one that the clone brought.
/// </summary>
internal static class PostCheckoutHook
{
    private const string Name = "post-checkout";
    private const string HasRun = "hook-has-run";

    public static IReadOnlyList<PathFailure> RunOnce(CloneSite site, ObjectId commit)
    {
        var workTree = site.Plan.Path;
        var configured = site.Settings.GetPath("core.hooksPath", site.Operation.Host);
        var folder = Path.GetFullPath(configured ?? Path.Join(site.Plan.GitDirectory, "hooks"), workTree);
        var path = Path.Join(folder, Name);
        if (!File.Exists(path) || site.State.IsMarked(HasRun))
        {
            return [];
        }

        var observer = site.Operation.Observer;
        if (configured is not null && !IsInside(path, site.Plan.GitDirectory) &&
            (IsInside(path, workTree) || !Path.IsPathRooted(configured)))
        {
            observer.Warning($"The hook '{path}' is not run: core.hooksPath leads to a repository's own files.");
            return [];
        }

        if (!OperatingSystem.IsWindows() && !File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute))
        {
            observer.Warning($"The hook '{path}' is not run, because it is not executable.");
            return [];
        }

        string[] arguments = [ObjectId.Zero(commit.Format).ToString(), commit.ToString(), "1"];
        var start = new ProgramStart(path, arguments) { WorkingDirectory = workTree };
        if (Execute(start, site.Operation) is { } reason)
        {
            return [new PathFailure(ByteString.FromText($"hooks/{Name}"), reason)];
        }

        site.State.Mark(HasRun);
        return [];
    }

    private static bool IsInside(string path, string folder) => NativeFiles.RealPath(path)
        .StartsWith(NativeFiles.RealPath(folder) + Path.DirectorySeparatorChar, StringComparison.OrdinalIgnoreCase);

    // Returns why it failed, or null.
    private static string? Execute(ProgramStart start, Operation operation)
    {
        try
        {
            using var hook = RunningProgram.Start(start, operation.Host, operation.Cancellation);
            using var output = new MemoryStream();
            var exitCode = hook.Run(Stream.Null, output);
            operation.Observer.Verbose(
                $"The {Name} hook has run. {ServerText.Clean(output.ToArray())} {hook.Errors}".TrimEnd());
            return exitCode == 0 ? null : $"the hook ended with exit code {exitCode}. {hook.Errors}".TrimEnd();
        }
        catch (ProgramException error)
        {
            return error.Message;
        }
    }
}
