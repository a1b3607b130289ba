using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>Chooses refs as 'git pull' does, by the clone's own refspecs and its current branch.</summary>
internal sealed class PullSelector : RefSelector
{
    private readonly bool _resets;
    private readonly GitConfig _settings;
    private readonly CloneSnapshot _local;
    private readonly List<Refspec> _refspecs;
    private readonly bool _takesNewRefs = true;
    private readonly bool _followsTags;
    private readonly bool _prunes;
    private readonly bool _prunesTags;
    private readonly string? _branch;
    private readonly string? _upstream;

    public PullSelector(ClonePlan plan, bool resets, CloneSnapshot local)
        : base(plan)
    {
        (_resets, _settings, _local) = (resets, local.Settings, local);
        var options = plan.Options;

        // That refspec is meant for git. A mirror of a backup still gets what the backup has saved.
        _refspecs =
            [.. local.Own.GetAll(plan.RemoteKey("fetch")).Except([KeptRefs.ProtectingRefspec]).Select(Refspec.Parse)];
        if (options is { Bare: true, Revision: null } && !_refspecs.Exists(FetchesBranches) && local.Refs.Count > 0)
        {
            // A bare clone has no refspec for its branches. They may have been pushed to, so they are not forced.
            _refspecs.Add(Refspec.Parse("refs/heads/*:refs/heads/*"));
            _takesNewRefs = plan.Limit.IsSet || !local.IsShallow;
        }

        // Nothing in a bare clone or a mirror records that it was made with a single branch.
        _takesNewRefs &= !(options.Bare && plan.IsSingleBranch);
        _followsTags = _refspecs.Count > 0 &&
            (options.Mirror ? !options.NoTags : _settings.Get(plan.RemoteKey("tagOpt")) != "--no-tags");
        _prunes = resets || options.Mirror || Flag("prune");
        _prunesTags = Flag("prune") && Flag("pruneTags") && _refspecs.Count > 0;
        if (_prunesTags || _settings.Get(plan.RemoteKey("tagOpt")) == "--tags")
        {
            _refspecs.Add(AllTags);
        }

        _branch = BranchName.Short(local.CurrentBranch);
        _upstream = _branch is not null && _settings.Get($"branch.{_branch}.remote") == plan.Origin
            ? _settings.Get($"branch.{_branch}.merge")
            : null;

        bool Flag(string name) =>
            (_settings.GetBool(plan.RemoteKey(name)) ?? _settings.GetBool("fetch." + name)) == true;
    }

    public override List<ByteString> Prefixes =>
    [
        RefName.Head,
        .. _refspecs.SelectMany(refspec => refspec.Prefixes),
        .. NamedPrefixes,
        .. new[] { _upstream, Plan.Options.Branch is { } tag ? "refs/tags/" + tag : null }.OfType<string>()
            .Select(ByteString.FromText),
        .. _followsTags ? new ByteString[] { RefName.Tags } : [],
    ];

    public override RefSelection Select(Advertisement server)
    {
        List<Warning> warnings = [];
        var head = Plan.Options.Submodule is not null || Plan.Options.FetchOnly ? null
            : NamedRevision(server) ??
                (Plan.Options.Bare ? BareHead(server, warnings) : WorkTreeHead(server, warnings));
        var refs = Refspec.Map(_refspecs, server.WithHead());
        if (!_takesNewRefs)
        {
            refs = [.. refs.Where(mapped => _local.Find(mapped.Name) is not null || mapped.Name == head?.Branch)];
        }

        // A refspec decides about the tags that it covers. The others are followed.
        var tags = _followsTags && !(_takesNewRefs && Plan.Options.Mirror) ? TagsOf(server).ToList() : [];
        var moved = tags.FindAll(tag => _local.Find(tag.Name) is { } old && old.Id != tag.Id && !IsCovered(tag.Name));
        if (moved.Count > 0 && !_resets)
        {
            var names = ServerText.List(moved.ConvertAll(tag => tag.Name));
            warnings.Add(new($"The remote has moved {names}, and an update never moves a tag.", Remedy.Reset));
        }

        var listed = _resets ? tags.Select(tag => (tag.Name, tag.Id)).ToHashSet() : [];
        return new RefSelection(refs, head)
        {
            RemoteIsEmpty = server.Refs.Count == 0,
            Pin = SubmodulePin(server),
            FollowedTags =
            [
                .. tags.Where(tag => _local.Find(tag.Name) is null && !(_takesNewRefs && IsCovered(tag.Name))),
                .. _resets ? moved : [],
            ],
            FollowedBranch = Plan.Options.Bare ? _local.Head.Target
                : _upstream is null ? (ByteString?)null
                : ByteString.FromText(_upstream),
            Prunes = entry => entry.Name.StartsWith(RefName.Tags) && !IsTracking(entry.Name)
                ? _prunesTags || (_resets && _followsTags && !listed.Contains((entry.Name, entry.Id)))
                : _prunes && IsTracking(entry.Name),
            Warnings = warnings,
        };
    }

    private static bool FetchesBranches(Refspec refspec) =>
        !refspec.Excludes &&
        (refspec.Source.StartsWith(RefName.Branches) || refspec.Source.Span.SequenceEqual("refs/*"u8));

    private bool IsCovered(ByteString name) => _refspecs.Exists(refspec => !refspec.Excludes && refspec.Covers(name));

    private bool IsTracking(ByteString name) =>
        _refspecs.Exists(refspec => (refspec.Force || (_resets && refspec != AllTags)) && refspec.Covers(name)) &&
        !_refspecs.Exists(refspec => refspec.Excludes && (refspec with { Destination = refspec.Source }).Covers(name));

    private static ByteString? DefaultBranchOf(Advertisement server) =>
        server.Head is { Id.IsZero: false, Target: { } target } && RefName.IsValid(target.Span) &&
        target.StartsWith(RefName.Branches)
            ? target
            : (ByteString?)null;

    // -Branch detaches HEAD when it names a tag. The tag then pins the clone, as -Revision does.
    private HeadTarget? TagPin(Advertisement server) =>
        _branch is null && NamedBranch(server) is { } name && server.Find("refs/tags/" + name) is { } tag
            ? new HeadTarget(null, tag.Id, tag.Name.ToText())
            : null;

    private HeadTarget? BareHead(Advertisement server, List<Warning> warnings)
    {
        var named = NamedBranch(server);
        var isGone = _branch is not null && server.Find("refs/heads/" + _branch) is null;
        if ((Plan.Options.Mirror || (_resets && isGone)) && named is null && DefaultBranchOf(server) is { } branch)
        {
            return new HeadTarget(branch, server.Head!.Id, "HEAD");
        }

        if (isGone && Plan.Options.Mirror && !_takesNewRefs && server.Refs.Count > 0)
        {
            throw RefNotFound.For(_branch!, server);
        }

        if (TagPin(server) is { } pin)
        {
            return pin;
        }

        if (isGone && server.Refs.Count > 0)
        {
            warnings.Add(new($"HEAD names the branch '{_branch}', which the remote no longer has.", Remedy.Reset));
        }
        else if (named is not null && named != _branch)
        {
            warnings.Add(new($"HEAD stays where it is, so -Branch {named} is not applied.", Remedy.ResetWithOptions));
        }

        return null;
    }

    private HeadTarget? WorkTreeHead(Advertisement server, List<Warning> warnings)
    {
        if (TagPin(server) is { } pin)
        {
            return pin;
        }

        if (_upstream is null)
        {
            warnings.Add(new(
                "HEAD is detached, or its branch does not follow this remote, so it stays where it is.",
                Remedy.ResetWithOptions));
            return null;
        }

        var tip = server.Find(_upstream)?.Id;
        var named = NamedBranch(server);
        if (named is not null && named != _branch)
        {
            warnings.Add(new(
                $"The clone is on the branch '{_branch}', so that is updated and -Branch is not checked out.",
                Remedy.ResetWithOptions));
        }
        else if (named is null && tip is not null && DefaultBranchOf(server) is { } branch &&
            branch.ToText() != _upstream &&
            _local.Find(TrackingName(RefName.Head))?.Target == TrackingName(ByteString.FromText(_upstream)))
        {
            warnings.Add(new(
                $"The remote's default branch is now '{ServerText.Clean(BranchName.Short(branch)!)}', and the clone " +
                $"stays on '{_branch}'.",
                Remedy.ResetWithOptions));
        }

        return new HeadTarget(_local.CurrentBranch, tip, _upstream);
    }
}
