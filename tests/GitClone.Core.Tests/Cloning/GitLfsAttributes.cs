namespace GitClone.Core.Tests.Cloning;

/// <summary>A theory whose oracle is the git-lfs program.</summary>
internal sealed class GitLfsTheoryAttribute : TheoryAttribute
{
    public GitLfsTheoryAttribute() => Skip = GitLfsFactAttribute.Reason;
}

/// <summary>A fact whose oracle is the git-lfs program.</summary>
internal sealed class GitLfsFactAttribute : FactAttribute
{
    private static readonly Lazy<bool> IsAvailable = new(() =>
        Environment.GetEnvironmentVariable("GITCLONE_REQUIRE_INTEROP") == "1" ||
        Git.Execute(Path.GetTempPath(), ["lfs", "version"]).ExitCode == 0);

    public GitLfsFactAttribute() => Skip = Reason;

    public static string? Reason =>
        !Emulation.IsActive && IsAvailable.Value ? null : "Needs git-lfs, without an emulator.";
}
