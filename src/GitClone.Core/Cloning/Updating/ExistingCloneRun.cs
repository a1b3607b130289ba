using GitClone.Core.Cloning.Resume;
using GitClone.Core.Cloning.Steps;
using GitClone.Core.Configuration;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Updating;

/// <summary>-IfExists Skip and Update, which apply only to a finished clone of the same repository.</summary>
internal static class ExistingCloneRun
{
    /// <summary>Null where the destination holds no finished clone, or the options do not ask for this.</summary>
    public static CloneOutcome? TryRun(ClonePlan plan, CloneServices services, Operation operation)
    {
        if (plan.Options.IfExists == ExistingClone.Error || !Directory.Exists(plan.Path) ||
            Repository.TryOpen(plan.Path) is not { } repository || StateFolder.HasState(repository.GitDirectory))
        {
            return null;
        }

        SafeDirectory.Ensure(repository, services.Configs.Load(), operation.Host);
        plan = Adopt(plan, repository, services.Configs, operation.Host);
        if (plan.Options.IfExists == ExistingClone.Skip)
        {
            using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format, operation.Cancellation);
            var status = plan.Options.Submodule is null ? CloneStatus.Skipped : CloneStatus.Cloned;
            return RefDescriptions.Describe(plan, repository, objects, status);
        }

        using var state = StateFolder.Lock(repository.GitDirectory);
        var site = new CloneSite(plan, state, services, operation);
        try
        {
            return new UpdateRun(site, repository).Run();
        }
        finally
        {
            site.Dispose();

            // What a cut transfer brought stays for the next update.
            if (!site.HasUnsettledPacks && !state.IsMarked(MirrorLfs.Unfinished))
            {
                state.Delete();
            }
        }
    }

    // The clone keeps its own remote's name, shape and settings, whatever options would make a new one.
    private static ClonePlan Adopt(ClonePlan plan, Repository repository, ConfigLoader configs, HostEnvironment host)
    {
        var settings = configs.Load(new ConfigScope(repository.GitDirectory, repository.Config.Entries));
        var remotes = repository.Config.Subsections("remote").OrderBy(name => name != plan.Origin).ToList();
        var origin = remotes.Find(name => IsSame(repository.Config.GetAll($"remote.{name}.url"), plan, settings, host));
        var isBare = repository.Config.GetBool("core.bare") == true;
        var isMirror = repository.Config.GetBool($"remote.{origin}.mirror") == true;
        var isOtherKind = (plan.Options.Bare && !isBare) || (plan.Options.Mirror && !isMirror);
        if (origin is null || isOtherKind || (!isBare && repository.WorkTree is null))
        {
            var other = remotes.Select(name => repository.Config.Get($"remote.{name}.url"))
                .FirstOrDefault(url => url is not null);
            var holds = origin is not null ? "another kind of clone than -Bare or -Mirror asks for"
                : other is null ? "a repository without a remote"
                : $"a clone of another repository, {ServerText.Clean(GitUrl.HidePassword(other))}";
            throw new CloneException(
                ErrorId.DestinationNotEmpty, $"'{plan.Path}' holds {holds}. Choose another -Path or -Layout.");
        }

        var options = plan.Options with { Origin = origin, Bare = isBare, Mirror = isMirror };
        return new ClonePlan(options, plan.Source, settings)
        {
            SecretConfig = [.. plan.Options.Config, .. plan.SecretConfig],
        };
    }

    private static bool IsSame(IReadOnlyList<string> urls, ClonePlan plan, GitConfig settings, HostEnvironment host)
    {
        try
        {
            // git starts a relative path at the clone.
            var inClone = new HostEnvironment(host.Variables, plan.Path);
            return urls is [var url, ..] &&
                (url == plan.Url || RemoteAddress.Resolve(url, settings, inClone, allowsBranch: false)
                    .Effective.IsSameRepository(plan.Source));
        }
        catch (CloneException error) when (error.Id == ErrorId.InvalidUrl)
        {
            return false;
        }
    }
}
