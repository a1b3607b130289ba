using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Status;
using GitClone.Core.Cloning;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Reporting;
using GitClone.Core.Cloning.State;
using GitClone.Core.Cloning.Submodules;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Inspecting;

/// <summary>Reads the state of a clone and its submodules. It takes no lock and writes nothing.</summary>
internal sealed class StateReader(ConfigLoader configs, Operation operation)
{
    private const int MaxModulesLength = 64 << 20;

    private static ByteString Stash => "refs/stash"u8;

    public CloneState Read(string folder, string gitDirectory)
    {
        try
        {
            return Repository.TryOpen(folder) is { } repository ? Read(repository, folder, depth: 0)
                : StateFolder.HasOptionsIn(gitDirectory) ? OfBarelyBegun(folder, gitDirectory)
                : throw Damaged();
        }
        catch (CloneException error) when (error.Id == ErrorId.CorruptData || error is DamagedIndexException)
        {
            // The engine's own message would blame the source of a download.
            throw Damaged();
        }
    }

    private static CloneException Damaged() =>
        new(ErrorId.CorruptData, "The clone is too damaged to tell its state. Test-GitClone lists the damage.");

    // A clone that was interrupted before its repository was made has only the record of its options.
    private CloneState OfBarelyBegun(string folder, string gitDirectory)
    {
        var options = StateFolder.ReadOptions(gitDirectory, configs.Load(), operation.Host);
        var description = new CloneOutcome
        {
            Url = GitUrl.HidePassword(options.Url),
            Path = folder,
            GitDirectory = gitDirectory,
            Status = CloneStatus.Skipped,
            IsBare = options.Bare || options.Mirror,
            Transfer = new TransferOutcome(null, 0, 0, 0, 0),
        };
        return new CloneState(description) { InProgress = WorkInProgress.Clone };
    }

    private CloneState Read(Repository repository, string folder, int depth)
    {
        var clone = LocalClone.Open(repository, configs, operation.Host);
        using var objects = clone.OpenObjects(operation.Cancellation);
        var remote = clone.RemoteName ?? "origin";
        var url = clone.Settings.GetAll($"remote.{remote}.url") is [var first, ..] ? GitUrl.HidePassword(first) : "";
        var description = CloneDescription.Describe(repository, objects, remote, url, repository.WorkTree ?? folder);
        var inProgress = UnfinishedWork.In(repository);
        if (repository.Refs.Read(RefName.Head)?.Target == (ByteString)RefName.Unfinished)
        {
            description = description with { Branch = null };
        }

        var refs = repository.Refs.ReadAll();
        var shallow = ShallowFile.Read(repository.CommonDirectory);
        using var graph = new CommitGraph(objects, shallow, operation.Cancellation);
        var branches = new Branches(clone, refs, graph);

        // Before its first checkout, an interrupted clone would have every file as a staged deletion.
        var hasFiles = Directory.Exists(repository.WorkTree) &&
            (inProgress != WorkInProgress.Clone || RepositoryLayout.HasIndex(repository));
        var status = hasFiles ? ReadStatus(clone, description.Commit, objects) : new WorkTreeStatus();
        return new CloneState(description)
        {
            Upstream = description.Branch is { } branch ? branches.UpstreamOf(branch, description.Commit) : null,
            UnpushedBranches = branches.Unpushed(),
            StashCount = SortedRefs.Contains(refs, Stash) ? repository.Refs.CountReflogEntries(Stash) : 0,
            KeptRefs = [.. refs.Where(entry => entry.Name.StartsWith(KeptRefs.Prefix)).Select(entry => entry.Name)],
            InProgress = inProgress,
            Submodules = status.Submodules.Count > 0 ? ReadSubmodules(clone, status, depth + 1) : [],
            Status = status,
        };
    }

    private WorkTreeStatus ReadStatus(LocalClone clone, ObjectId? head, IObjectSource objects)
    {
        var repository = clone.Repository;
        var isPartial = clone.Own.Get($"remote.{clone.RemoteName}.partialclonefilter") is not null;
        var options = new CheckoutOptions(
            repository.WorkTree!, repository.GitDirectory, head ?? ObjectId.Zero(objects.Format), clone.Settings)
        {
            CommonDirectory = repository.CommonDirectory,
            FetchMissing = isPartial ? RefuseToFetch : null,
        };
        return WorkTreeStatus.Read(options, head, objects, operation);

        static void RefuseToFetch(IReadOnlyList<ObjectId> ids) => throw new CloneException(
            ErrorId.CheckoutFailed,
            "This partial clone has not fetched all the folders of its commit, so its files can't be compared " +
            "without a connection. Update-GitClone -Reset fetches them and checks the commit out.");
    }

    /// <summary>Also adds those that differ from their entry to the superproject's unstaged paths.</summary>
    private List<CloneState> ReadSubmodules(LocalClone superproject, WorkTreeStatus status, int depth)
    {
        if (depth > Limits.SubmoduleDepth)
        {
            throw Limits.Exceeded("The depth of submodules", Limits.SubmoduleDepth);
        }

        var workTree = superproject.Repository.WorkTree!;
        var declared = ReadModulesFile(workTree);
        List<CloneState> states = [];
        foreach (var entry in status.Submodules.Where(entry => ModuleList.IsSafePath(entry.Path.ToText())))
        {
            var folder = Path.GetFullPath(entry.Path.ToText(), workTree);
            var state = Read(PopulatedSubmodules.Open(folder) ?? throw Damaged(), folder, depth);
            states.Add(state);
            var hasMoved = state.Description.Commit is { } commit && commit != entry.Id;
            var isListed = IgnoreSetting(entry.Path.ToText(), superproject.Settings, declared) switch
            {
                "all" => false,
                "dirty" => hasMoved,
                "untracked" => hasMoved || state.Status.HasTrackedChanges,
                _ => hasMoved || state.Status.HasTrackedChanges || state.Status.Untracked.Count > 0,
            };
            if (isListed)
            {
                status.Unstaged.Add(entry.Path);
            }
        }

        status.Unstaged.Sort(ByteString.Order);
        return states;
    }

    private static string? IgnoreSetting(string path, GitConfig settings, GitConfig declared)
    {
        var name = declared.Subsections("submodule")
            .LastOrDefault(each => declared.Get($"submodule.{each}.path") == path);
        var key = $"submodule.{name}.ignore";
        var own = name is null ? null : settings.Get(key) ?? declared.Get(key);
        return own ?? settings.Get("diff.ignoresubmodules") ??
            (GitConfig.ParseBool(settings.Get("status.showuntrackedfiles") ?? "normal") == false ? "untracked" : null);
    }

    // As in git, it is the file in the work tree that counts.
    private GitConfig ReadModulesFile(string workTree)
    {
        try
        {
            return GitConfig.Parse(PlainFile.Read(Path.Join(workTree, ".gitmodules"), MaxModulesLength), ".gitmodules");
        }
        catch (CloneException error) when (error.Id == ErrorId.InvalidArgument)
        {
            operation.Observer.Warning("The file '.gitmodules' is not valid, so its 'ignore' settings do not apply.");
            return GitConfig.Empty;
        }
    }
}
