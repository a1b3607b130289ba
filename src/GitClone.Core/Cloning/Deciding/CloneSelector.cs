using GitClone.Core.Cloning.Local;
using GitClone.Core.Fetching;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>Chooses refs as 'git clone' does, by the command's options.</summary>
internal sealed class CloneSelector(ClonePlan plan) : RefSelector(plan)
{
    /// <summary>The remote lists its tags even if none of them is fetched.</summary>
    public bool ListsTags { get; init; }

    public override List<ByteString> Prefixes
    {
        get
        {
            var options = Plan.Options;
            List<ByteString> prefixes = [RefName.Head, .. NamedPrefixes];
            if (options.Revision is null)
            {
                prefixes.AddRange(Refspecs().SelectMany(refspec => refspec.Prefixes));
            }

            var needsTags = options.Revision is null && (!options.NoTags || options.Branch is not null);
            if (!options.Mirror && (needsTags || ListsTags))
            {
                prefixes.Add(RefName.Tags);
            }

            return prefixes;
        }
    }

    private ByteString DefaultBranch => BranchName.Full(Plan.Settings.Get("init.defaultBranch") ?? "master");

    private string DefaultRefspec => Plan.Options.Mirror ? "+refs/*:refs/*"
        : Plan.Options.Bare ? "+refs/heads/*:refs/heads/*"
        : $"+refs/heads/*:refs/remotes/{Plan.Origin}/*";

    public override RefSelection Select(Advertisement server)
    {
        if (server.Shallow.Count > 0 && Plan.Options.RejectShallow == true)
        {
            throw FetchSpec.ShallowSourceRejected();
        }

        if (NamedRevision(server) is { } revision)
        {
            return new RefSelection([], revision) { IsAsCloned = true };
        }

        var named = NamedBranch(server);
        var chosen = named is null
            ? GuessDefaultBranch(server, server.Refs)
            : FindBranchOrTag(server, named) ?? throw RefNotFound.For(named, server);
        var refspecs = EffectiveRefspecs(server, chosen);
        var refs = Refspec.Map(refspecs, !Plan.IsSingleBranch ? server.WithHead() : chosen is null ? [] : [chosen]);
        var sources = refs.Select(mapped => mapped.Source);
        var defaultBranch = GuessDefaultBranch(server, sources);
        var extraTip = (!Plan.IsSingleBranch || named is null) && server.Head is { Id.IsZero: false } head
            ? head.Id
            : (ObjectId?)null;
        var followsTags = Plan.IsSingleBranch && !Plan.Options.NoTags && (refs.Count > 0 || extraTip is not null);
        return new RefSelection(refs, PlaceHead(server, named is null ? defaultBranch : chosen, sources))
        {
            IsAsCloned = true,
            RemoteIsEmpty = server.Refs.Count == 0,
            ExtraTip = extraTip,
            Pin = SubmodulePin(server),
            FollowedTags = followsTags ? [.. TagsOf(server).Where(tag => tag != chosen)] : [],
            RemoteHead = defaultBranch is null || Plan.Options.Bare ? null : new RefEntry(
                TrackingName(RefName.Head),
                defaultBranch.Id,
                Target: refs.First(mapped => mapped.Source == defaultBranch).Name),
            FetchRefspec = !Plan.IsSingleBranch || Plan.Options.Mirror ? DefaultRefspec
                : chosen is null ? null
                : $"+{chosen.Name.ToText()}:{(IsBranch(chosen) ? TrackingName(chosen.Name) : chosen.Name).ToText()}",
            Prunes = entry => refspecs.Exists(refspec => refspec.Covers(entry.Name)),
        };
    }

    private static RefEntry? Find(IEnumerable<RefEntry> refs, ByteString name) =>
        refs.FirstOrDefault(entry => entry.Name == name);

    private List<Refspec> Refspecs() =>
        new List<string>([.. Plan.Settings.GetAll(Plan.RemoteKey("fetch")), DefaultRefspec]).ConvertAll(Refspec.Parse);

    private List<Refspec> EffectiveRefspecs(Advertisement server, RefEntry? chosen)
    {
        // As in git, a clone does not obey refspecs that exclude.
        var refspecs = Refspecs().FindAll(refspec => !refspec.Excludes);
        var unmatched = refspecs.Find(refspec => !refspec.IsPattern && refspec.Select(server.WithHead()).Count == 0);
        if (unmatched is not null && !Plan.IsSingleBranch)
        {
            throw new CloneException(
                ErrorId.RefNotFound,
                $"The ref '{unmatched.Source}' of a fetch refspec is absent from the remote. Correct -Config.");
        }

        if (Plan.IsSingleBranch || !(Plan.Options.NoTags || Plan.Options.Mirror))
        {
            refspecs.Add(AllTags);
        }
        else if (chosen is not null && !IsBranch(chosen))
        {
            refspecs.Add(new Refspec(chosen.Name, chosen.Name, Force: false, Excludes: false));
        }

        return refspecs;
    }

    // If the server does not say which branch its HEAD names, the likeliest one with the same commit is taken.
    private RefEntry? GuessDefaultBranch(Advertisement server, IEnumerable<RefEntry> refs)
    {
        if (server.Head is not { Id.IsZero: false } head)
        {
            return null;
        }

        if (head.Target is { } target)
        {
            return Find(refs, target) is { } named && IsBranch(named) ? named : null;
        }

        List<RefEntry> same = [.. refs.Where(entry => entry.Id == head.Id && IsBranch(entry))];
        return Find(same, DefaultBranch) ?? Find(same, BranchName.Full("master")) ?? same.FirstOrDefault();
    }

    private HeadTarget PlaceHead(Advertisement server, RefEntry? chosen, IEnumerable<RefEntry> sources)
    {
        if (chosen is null && server.Head is { Id.IsZero: false } detached)
        {
            return new HeadTarget(null, detached.Id, "HEAD");
        }

        var unborn = server.Head?.Target is { } target && target.StartsWith(RefName.Branches) ? target : DefaultBranch;
        chosen ??= Find(sources, unborn);
        var branch = chosen is null || IsBranch(chosen) ? EnsureValidBranch(chosen?.Name ?? unborn) : (ByteString?)null;
        return new HeadTarget(branch, chosen?.Id, Plan.Options.Branch ?? "HEAD");
    }
}
