using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Steps;

/// <summary>
/// Which of the remote's refs a clone takes, under which names, and where its HEAD goes: git's choices.
/// </summary>
internal sealed class RefSelection
{
    private static readonly Refspec AllTags = Refspec.Parse("refs/tags/*:refs/tags/*");

    private readonly ClonePlan _plan;
    private readonly Advertisement _server;
    private readonly List<RefEntry> _sources = [];

    public RefSelection(ClonePlan plan, Advertisement server)
    {
        _plan = plan;
        _server = server;
        if (plan.Options.Revision is { } revision)
        {
            Head = FindRevision(revision);
            Tips.Add(Head.Value);
            return;
        }

        var chosen = plan.Options.Branch is { } name ? FindBranchOrTag(name) : GuessRemoteHead(server.Refs);
        Map(chosen);
        var remoteHead = GuessRemoteHead(_sources);
        if (remoteHead is not null && !plan.Options.Bare)
        {
            RemoteHead = new RefEntry(TrackingName(RefName.Head), remoteHead.Id, Target: LocalName(remoteHead));
        }

        PlaceHead(plan.Options.Branch is null ? remoteHead : chosen);
        FetchRefspec = !plan.IsSingleBranch || plan.Options.Mirror ? DefaultRefspec(plan)
            : chosen is null ? null
            : $"+{chosen.Name.ToText()}:{(IsBranch(chosen) ? TrackingName(chosen.Name) : chosen.Name).ToText()}";
    }

    /// <summary>The refs to write, under their local names.</summary>
    public List<RefEntry> Refs { get; } = [];

    public List<ObjectId> Tips { get; } = [];

    /// <summary>Tags that are written if their objects come along.</summary>
    public List<RefEntry> FollowedTags { get; } = [];

    /// <summary>The full name of the branch that HEAD names, born or not; null when detached.</summary>
    public ByteString? Branch { get; private set; }

    /// <summary>Perhaps still a tag. Null when unborn.</summary>
    public ObjectId? Head { get; private set; }

    /// <summary>The symbolic ref origin/HEAD.</summary>
    public RefEntry? RemoteHead { get; }

    /// <summary>The value for remote.*.fetch, where git writes one.</summary>
    public string? FetchRefspec { get; }

    public static List<ByteString> Prefixes(ClonePlan plan)
    {
        if (plan.Options.Revision is { } revision)
        {
            return [ObjectId.TryParse(revision, out _) ? RefName.Head : ByteString.FromText(revision)];
        }

        List<ByteString> prefixes = [RefName.Head];
        Refspecs(plan).ForEach(refspec => prefixes.AddRange(refspec.Prefixes));
        if (!plan.Options.Mirror && (!plan.Options.NoTags || plan.Options.Branch is not null))
        {
            prefixes.Add(RefName.Tags);
        }

        return prefixes;
    }

    public static List<Refspec> Refspecs(ClonePlan plan) =>
        new List<string>([.. plan.Settings.GetAll($"remote.{plan.Origin}.fetch"), DefaultRefspec(plan)])
            .ConvertAll(Refspec.Parse);

    /// <summary>Those with a name that can be written.</summary>
    public static IEnumerable<RefEntry> TagsOf(Advertisement server) =>
        Refspec.Map([AllTags], server.Refs).Select(tag => tag.Source);

    public bool IsSameAs(RefSelection other) =>
        Head == other.Head && Branch == other.Branch && Refs.SequenceEqual(other.Refs) &&
        FollowedTags.SequenceEqual(other.FollowedTags);

    private static string DefaultRefspec(ClonePlan plan) =>
        plan.Options.Mirror ? "+refs/*:refs/*"
        : plan.Options.Bare ? "+refs/heads/*:refs/heads/*"
        : $"+refs/heads/*:refs/remotes/{plan.Origin}/*";

    private static bool IsBranch(RefEntry entry) => entry.Name.StartsWith(RefName.Branches);

    private static RefEntry? Find(IReadOnlyList<RefEntry> refs, ByteString name) =>
        refs.FirstOrDefault(entry => entry.Name == name);

    private static ByteString BranchNamed(string name) => ByteString.FromText("refs/heads/" + name);

    private bool TakesTags => !_plan.Options.NoTags;

    private ByteString DefaultBranch => BranchNamed(_plan.Settings.Get("init.defaultBranch") ?? "master");

    private ByteString TrackingName(ByteString name) => ByteString.FromText($"refs/remotes/{_plan.Origin}/") +
        name.Span[(name.StartsWith(RefName.Branches) ? RefName.Branches.Length : 0)..];

    private ByteString LocalName(RefEntry source) => Refs[_sources.IndexOf(source)].Name;

    private ObjectId FindRevision(string revision)
    {
        var isId = ObjectId.TryParse(revision, out var id);
        var found = isId ? id : _server.Find(revision)?.Id;
        return found is { IsZero: false } tip && tip.Format == _server.Format
            ? tip
            : throw RevisionFetch.Absent(revision);
    }

    private RefEntry FindBranchOrTag(string name) =>
        Find(_server.Refs, BranchNamed(name)) ??
        _server.Find("refs/tags/" + name) ??
        throw new CloneException(
            ErrorId.RefNotFound,
            $"The branch or tag '{ServerText.Clean(name)}' is absent from the remote. " +
            "Get-CloneUrlInfo -Probe lists its refs.");

    // A server that does not say which branch its HEAD names gets the likeliest one with the same commit.
    private RefEntry? GuessRemoteHead(IReadOnlyList<RefEntry> refs)
    {
        if (_server.Head is not { Id.IsZero: false } head)
        {
            return null;
        }

        if (head.Target is { } target)
        {
            return Find(refs, target) is { } named && IsBranch(named) ? named : null;
        }

        List<RefEntry> same = [.. refs.Where(entry => entry.Id == head.Id && IsBranch(entry))];
        return Find(same, DefaultBranch) ?? Find(same, BranchNamed("master")) ?? same.FirstOrDefault();
    }

    private void Map(RefEntry? chosen)
    {
        var refspecs = Refspecs(_plan);
        var isSingle = _plan.IsSingleBranch;
        var offered = !isSingle ? _server.WithHead() : chosen is null ? [] : [chosen];
        if (!isSingle && refspecs.Find(refspec => IsUnmatched(refspec, offered)) is { } unmatched)
        {
            throw new CloneException(
                ErrorId.RefNotFound,
                $"The ref '{unmatched.Source}' of a fetch refspec is absent from the remote. Correct -Config.");
        }

        if (isSingle || (TakesTags && !_plan.Options.Mirror))
        {
            refspecs.Add(AllTags);
        }
        else if (chosen is not null && !IsBranch(chosen))
        {
            refspecs.Add(new Refspec(chosen.Name, chosen.Name, Force: false, Excludes: false));
        }

        // As in git, a clone does not heed refspecs that exclude.
        refspecs.RemoveAll(refspec => refspec.Excludes);
        foreach (var (source, name, _) in Refspec.Map(refspecs, offered))
        {
            _sources.Add(source);
            Refs.Add(new RefEntry(name, source.Id));
        }

        var distinct = new HashSet<ObjectId>();
        var wantsHead = !isSingle || _plan.Options.Branch is null;
        if (wantsHead && _server.Head is { Id.IsZero: false } head && distinct.Add(head.Id))
        {
            Tips.Add(head.Id);
        }

        Tips.AddRange(Refs.Where(entry => distinct.Add(entry.Id)).Select(entry => entry.Id));
        if (isSingle && TakesTags && Tips.Count > 0)
        {
            FollowedTags.AddRange(TagsOf(_server).Where(tag => tag != chosen));
        }
    }

    private static bool IsUnmatched(Refspec refspec, IReadOnlyList<RefEntry> refs) =>
        refspec is { IsPattern: false, Excludes: false } && refspec.Select(refs).Count == 0;

    private void PlaceHead(RefEntry? ours)
    {
        if (ours is null && _server.Head is { Id.IsZero: false } detached)
        {
            Head = detached.Id;
            return;
        }

        var unborn = _server.Head?.Target is { } target && target.StartsWith(RefName.Branches) ? target : DefaultBranch;
        ours ??= Find(_sources, unborn);
        Head = ours?.Id;
        Branch = ours is null ? unborn : IsBranch(ours) ? ours.Name : (ByteString?)null;
        if (Branch is { } name)
        {
            RefName.EnsureSafe(name.Span);
            Branch = RefName.IsValid(name.Span) ? name : throw new CloneException(
                ErrorId.UnsafeContent,
                $"'{ServerText.Clean(name.Span)}' cannot be the name of a branch. Choose another with -Branch.");
        }
    }
}
