using GitClone.Core.Checkout;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Platform.Programs;

namespace GitClone.Core.Cloning.Writing;

/// <summary>Runs the hooks from the user's config, template or core.hooksPath, never one that was cloned.</summary>
internal static class PostCheckoutHook
{
    private const string Name = "post-checkout";

    /// <summary>The hooks run once for each clone, after its first checkout.</summary>
    public static IReadOnlyList<PathFailure> RunOnce(
        ClonePlan plan, GitConfig settings, ObjectId commit, StateFolder state, Operation operation)
    {
        if (!state.HasOptions || state.IsMarked(Marker.HookHasRun) || !ConfiguredHooks.IsEnabled(Name, settings))
        {
            return [];
        }

        // As in git, the hooks from config run first, and all run even if one fails.
        string[] arguments = [ObjectId.Zero(commit.Format).ToString(), commit.ToString(), "1"];
        var hooks = ConfiguredHooks.For(Name, settings).ConvertAll(hook => (
            Label: $"hook.{hook.Name}",
            Start: (Func<ProgramStart>)(() => CommandLine.Resolve(
                hook.Command ?? throw new ProgramException($"hook.{hook.Name}", "it has an event but no command"),
                arguments,
                operation.Host))));
        if (FindFile(plan, settings, operation) is { } path)
        {
            hooks.Add(($"hooks/{Name}", () => new ProgramStart(path, arguments)));
        }

        List<PathFailure> failures = [];
        foreach (var (label, start) in hooks)
        {
            if (Execute(start, plan, operation) is { } reason)
            {
                failures.Add(new PathFailure(ByteString.FromText(label), reason));
            }
        }

        if (hooks.Count > 0 && failures.Count == 0)
        {
            state.Mark(Marker.HookHasRun);
        }

        return failures;
    }

    private static string? FindFile(ClonePlan plan, GitConfig settings, Operation operation)
    {
        var configured = settings.GetPath("core.hooksPath", operation.Host);
        var path = Path.Join(Path.GetFullPath(configured ?? Path.Join(plan.GitDirectory, "hooks"), plan.Path), Name);
        if (!File.Exists(path))
        {
            return null;
        }

        if (configured is not null && !IsInside(path, plan.GitDirectory) &&
            (IsInside(path, plan.Path) || !Path.IsPathRooted(configured)))
        {
            operation.Observer.Warning(
                $"The hook '{path}' is not run: core.hooksPath leads to a repository's own files.");
            return null;
        }

        if (!OperatingSystem.IsWindows() && !File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute))
        {
            operation.Observer.Warning($"The hook '{path}' is not run, because it is not executable.");
            return null;
        }

        return path;
    }

    private static bool IsInside(string path, string folder) => NativeFiles.RealPath(path)
        .StartsWith(NativeFiles.RealPath(folder) + Path.DirectorySeparatorChar, StringComparison.OrdinalIgnoreCase);

    // Returns why the hook failed, or null.
    private static string? Execute(Func<ProgramStart> resolve, ClonePlan plan, Operation operation)
    {
        try
        {
            var start = resolve() with { WorkingDirectory = plan.Path };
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
