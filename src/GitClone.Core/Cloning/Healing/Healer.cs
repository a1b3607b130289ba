using GitClone.Core.Checkout;
using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Preparing;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Healing;

/// <summary>
/// Finds damage in a finished clone, and mends it before anything is decided. Every step can run again after a kill.
/// For a sound clone it reads the ends of the packs and looks up each ref's object.
/// </summary>
internal sealed class Healer(
    Destination destination, StateFolder state, ConfigLoader configs, SavedRefs saved, Operation operation)
{
    private readonly ClonePlan _plan = destination.Plan;
    private readonly Damage _damage = new(destination.Repository!, state, operation);

    public IReadOnlyList<string> Repairs => _damage.Repairs;

    public IReadOnlySet<ObjectId> LostTips => _damage.LostTips;

    public bool HasCheckedEveryObject { get; private set; }

    private Repository Repository => _damage.Repository;

    /// <summary>Whether an error may come from damage in the folder.</summary>
    public static bool MayBeDamage(Exception? error) =>
        error is (CloneException { Id: ErrorId.CorruptData } and not LostHistoryException) or DamagedIndexException
            or PackRemovedException;

    /// <summary>Makes the repository readable. It needs no network.</summary>
    public Repository MendFiles()
    {
        new LayoutRepair(_damage, _plan).Run(configs.Load());
        var objects = new ObjectFileRepair(_damage);
        var hasDamagedObjects = objects.CheckQuickly();
        NewRefRepair().Run();

        // Damage seldom comes alone.
        if (!HasCheckedEveryObject && (_plan.Options.Repair || hasDamagedObjects || !HasEveryTip()))
        {
            CheckEveryObject();
        }

        new ShallowRepair(_damage).Run();
        return Repository;
    }

    /// <summary>For damage that the run has met.</summary>
    public void CheckEveryObject()
    {
        HasCheckedEveryObject = true;
        _damage.DistrustHistory();
        new ObjectFileRepair(_damage).CheckThoroughly();
    }

    /// <summary>Fetches what is lost, and then mends the index, which needs HEAD's trees.</summary>
    public void MendContent(Target target, LocalClone clone, RemoteConnection remote, SeedSources seeds)
    {
        var isInDoubt = state.IsMarked(Marker.HistoryInDoubt);
        var mayLackIndex = _plan.ChecksOut && !state.IsCheckoutDue && !RepositoryLayout.HasIndex(Repository);
        if (!isInDoubt && !mayLackIndex)
        {
            return;
        }

        using var fetcher = new Fetcher(
            Repository, clone.Settings, target.History.Filter, state.Quarantine, remote, operation);
        var checkout = new CheckoutSetup(_plan, fetcher, remote.Lfs);
        CheckoutOptions OptionsOfHead() => checkout.OptionsFor(clone, RepositoryLayout.ReadHead(Repository).Id, null);
        var isWhole = true;
        if (isInDoubt)
        {
            foreach (var pack in _damage.Aside.UnreadPacks())
            {
                fetcher.Salvage(pack);
                _damage.ObjectFiles.Add(DamagedFiles.MarkAsRead(pack));
            }

            var files = _plan.Options.Bare ? null : new IndexRepair(OptionsOfHead(), fetcher.Objects, operation);
            if (files?.RestoreObjects(Repository.ObjectsDirectory, isPartial: fetcher.Filter is not null) > 0)
            {
                fetcher.RefreshObjects();
                _damage.Report("Lost objects were restored from the work tree.");
            }

            var listing = new RefListing(target.SelectorFor(CloneSnapshot.Read(clone, _plan.Origin)), remote);
            isWhole = new HistoryRepair(_damage, target, clone, fetcher, saved)
                .Run(seeds, () => listing.Selection.Tips);
        }

        if (!_plan.Options.Bare && !state.IsCheckoutDue && OptionsOfHead() is var options &&
            !LostTips.Contains(options.Commit))
        {
            isWhole &= !_plan.Options.FetchOnly && MendIndex(options, fetcher);
        }

        if (_plan.Options.Repair)
        {
            new LfsRepair(_damage, clone, fetcher.Objects, remote.Lfs).Run();
        }

        if (isWhole)
        {
            _damage.Aside.Delete(_damage.ObjectFiles);
        }

        // A run that only fetches leaves the index for the next one.
        if (LostTips.Count == 0 && !_plan.Options.FetchOnly)
        {
            state.Unmark(Marker.HistoryInDoubt);
        }
    }

    /// <summary>git leaves a remote's HEAD dangling when it prunes, and 'git fsck' then complains.</summary>
    public void MendAfterFetch()
    {
        if (_plan.Options.Repair)
        {
            NewRefRepair().DeleteDanglingRemoteHeads();
        }
    }

    /// <summary>The error for what could not be replaced, by the names that it has now. Null if all is there.</summary>
    public LostHistoryException? FindLoss()
    {
        if (LostTips.Count + _damage.UnreadableRefs.Count == 0)
        {
            return null;
        }

        var refs = Repository.Refs;
        var fetched = FetchedRefs.Read(Repository.GitDirectory).Refs.Select(entry => entry.Name);
        List<ByteString> names =
        [
            .. refs.ReadAll().Append(RepositoryLayout.ReadHead(Repository))
                .Concat(HistoryRepair.OtherHeads(Repository))
                .Where(entry => entry.Target is null && LostTips.Contains(entry.Id)).Select(entry => entry.Name)
                .Union(refs.ListReflogs().Where(IsStashWithLoss)),
            .. _damage.UnreadableRefs.Except(fetched).Where(name => refs.Read(name) is null &&
                !name.StartsWith(RefName.Remotes) && (!_plan.Options.Mirror || name.StartsWith(KeptRefs.Prefix))),
        ];
        _damage.UnreadableRefs = [];
        return names.Count == 0 ? null : new LostHistoryException(
            $"The clone in '{_plan.Path}' is damaged, and the remote can't replace what is lost of " +
            $"{ServerText.List(names)}. Any damaged file is in '{_damage.Aside.Location}'. If another copy of the " +
            "repository has that history, name it with Invoke-GitClone -Seed. Otherwise delete those refs, which " +
            "-RetentionDays does for those under refs/kept, or clone into a new folder.")
        {
            Remedy = LostTips.Contains(RepositoryLayout.ReadHead(Repository).Id) ? Remedy.Reset : Remedy.None,
        };

        bool IsStashWithLoss(ByteString name) =>
            name.Span.SequenceEqual("refs/stash"u8) && refs.ReadReflog(name).Any(LostTips.Contains);
    }

    private RefRepair NewRefRepair()
    {
        var settings = LocalClone.OpenTrusted(Repository, configs, _plan.CommandConfig).Settings;
        return new RefRepair(_damage, ReflogPolicy.From(settings, _plan.Options.Bare, operation.Host));
    }

    // A loose object is hashed, since a crash can leave one empty. A pack's ends have been checked.
    private bool HasEveryTip()
    {
        using var objects = new ObjectStore(Repository.ObjectsDirectory, Repository.Format, operation.Cancellation);
        return Repository.Refs.ReadAll().Append(RepositoryLayout.ReadHead(Repository)).All(
            entry => entry.Id.IsZero || objects.IsPacked(entry.Id) || objects.HasSoundLooseObject(entry.Id));
    }

    // False if staged content was lost.
    private bool MendIndex(CheckoutOptions options, Fetcher fetcher)
    {
        var repair = new IndexRepair(options, fetcher.Objects, operation);
        var index = new IndexFile(Repository.GitDirectory, Repository.Format, ignoresDamage: true);
        if (index.IsDamaged ||
            (!index.Exists && _plan.ChecksOut && !options.Commit.IsZero &&
                WorkTreeSummary.HasFilesOf(options, fetcher.Objects, operation)))
        {
            if (index.IsDamaged)
            {
                _damage.Aside.Copy(IndexFile.PathIn(Repository.GitDirectory));
            }

            repair.Rebuild(Repository.ObjectsDirectory, restages: _plan.Options.Clean);
            _damage.Report("The index was made anew. The files are as they were, but nothing is staged any more.");
        }
        else if (fetcher.Filter is null && repair.UnstageLostContent() is [_, ..] paths)
        {
            _damage.Report($"The staged content of these paths was lost, and is unstaged: {ServerText.List(paths)}.");
            return false;
        }

        return true;
    }
}
