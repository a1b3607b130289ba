using GitClone.Core.Cloning.Acquiring;
using GitClone.Core.Cloning.Steps;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Updating;

/// <summary>
/// Does 'git fetch' under the clone's own refspecs. Where nothing has changed it only lists the refs.
/// </summary>
internal sealed class RefUpdate(CloneSite site, Ancestry ancestry)
{
    private static readonly Refspec AllTags = Refspec.Parse("refs/tags/*:refs/tags/*");

    private readonly Dictionary<ByteString, RefEntry> _local =
        site.Repository.Refs.ReadAll().ToDictionary(entry => entry.Name);

    /// <summary>Refs that stayed, because moving them would lose commits.</summary>
    public List<ByteString> Rejected { get; } = [];

    public bool HasChanged { get; private set; }

    /// <param name="alsoListed">Further refs that the caller will look for in the server's list.</param>
    public void Run(IEnumerable<ByteString> alsoListed)
    {
        var refspecs = Refspecs();
        var followsTags = refspecs.Count > 0 && !site.Plan.Options.Mirror && Setting("tagOpt") != "--no-tags";
        List<ByteString> prefixes = [RefName.Head, .. refspecs.SelectMany(refspec => refspec.Prefixes), .. alsoListed];
        var server = site.Source.ListRefs(followsTags ? [.. prefixes, RefName.Tags] : prefixes);
        if (server.Format != site.Objects.Format && server.Refs.Count > 0)
        {
            throw new CloneException(ErrorId.UpdateBlocked, "The remote has changed its object format. Clone it anew.");
        }

        var mapped = Refspec.Map(refspecs, server.Refs);
        var moved = mapped.Where(entry =>
            !_local.TryGetValue(entry.Name, out var old) || (old.Id != entry.Source.Id && old.Target is null)).ToList();
        var current = mapped.Select(entry => entry.Name).ToHashSet();
        var newTags = Refspec.Map(followsTags ? [AllTags] : [], server.Refs).Select(tag => tag.Source)
            .Where(tag => !_local.ContainsKey(tag.Name) && !current.Contains(tag.Name)).ToList();
        Fetch([.. moved.Select(entry => entry.Source.Id)], newTags, server);

        List<RefEntry> written = [];
        foreach (var (source, name, force) in moved)
        {
            if (force || _local.GetValueOrDefault(name) is not { } old || ancestry.IsAncestor(old.Id, source.Id))
            {
                written.Add(new RefEntry(name, source.Id));
            }
            else if (!ancestry.IsAncestor(source.Id, old.Id))
            {
                Rejected.Add(name);
            }
        }

        written.AddRange(newTags.Where(tag => site.Objects.Contains(tag.Id)));
        Write(written, Stale(refspecs, current, written), server);
    }

    private static bool Clash(ByteString name, ByteString folder) => name.StartsWith((folder + "/"u8).Span);

    private string? Setting(string name) => site.Settings.Get($"remote.{site.Plan.Origin}.{name}");

    // A bare clone has no refspec. Its branches may have been pushed to, so they only move forward.
    private List<Refspec> Refspecs()
    {
        List<Refspec> refspecs =
            [.. site.Repository.Config.GetAll($"remote.{site.Plan.Origin}.fetch").Select(Refspec.Parse)];
        if (refspecs.Count == 0 && site.Plan.Options is { Bare: true, Revision: null })
        {
            var branches = _local.Keys.Where(name => name.StartsWith(RefName.Branches));
            var isNarrow = site.Plan.IsSingleBranch || site.Inbox.Shallow.Count > 0;
            refspecs.AddRange(isNarrow && _local.Count > 0
                ? branches.Select(name => new Refspec(name, name, false, false))
                : [Refspec.Parse("refs/heads/*:refs/heads/*")]);
        }

        return refspecs;
    }

    private void Fetch(List<ObjectId> tips, List<RefEntry> newTags, Advertisement server)
    {
        // A new tag on a commit that we have must be asked for, since no pack would bring it along.
        tips.AddRange(newTags.Where(tag => site.Objects.Owns(tag.Peeled ?? tag.Id)).Select(tag => tag.Id));
        var demand = new Demand([.. tips.Distinct()])
        {
            Filter = site.Inbox.Filter,
            FollowedTags = newTags,
            FollowsIntoOldHistory = true,
        };
        if (demand.Tips.Count > 0)
        {
            site.Inbox.Shallow.UnionWith(server.Shallow.Where(commit => !site.Objects.Contains(commit)));
            site.Inbox.Settle(site.Source.Acquire(demand, site.Inbox));
            site.FinishChecks();
            site.SaveShallow();
        }
    }

    // Without pruning, a tracking ref still goes where a new one needs its name as a folder, or the other way round.
    private List<ByteString> Stale(List<Refspec> refspecs, HashSet<ByteString> current, List<RefEntry> written)
    {
        var prunes = site.Plan.Options.Mirror ||
            (site.Settings.GetBool($"remote.{site.Plan.Origin}.prune") ?? site.Settings.GetBool("fetch.prune")) == true;
        return [.. _local.Values
            .Where(entry => entry.Target is null && !current.Contains(entry.Name))
            .Select(entry => entry.Name)
            .Where(name => refspecs.Exists(refspec => refspec.Force && refspec.Covers(name)))
            .Where(name => prunes || written.Exists(entry => Clash(entry.Name, name) || Clash(name, entry.Name)))];
    }

    private void Write(List<RefEntry> written, List<ByteString> deleted, Advertisement server)
    {
        using var reader = site.Objects.OpenReader();
        written = written.ConvertAll(entry => RefDescriptions.Peeled(new RefEntry(entry.Name, entry.Id), reader));
        var isMirror = site.Plan.Options.Mirror;
        List<RefEntry> logged = isMirror ? [] : written.FindAll(entry => entry.Name.StartsWith(RefName.Remotes));
        if (isMirror && site.Plan.Options.Branch is null && server.Head is { Target: { } target } head &&
            RefName.IsValid(target.Span) &&
            target.StartsWith(RefName.Branches) && site.Repository.Refs.Read(RefName.Head)?.Target != target)
        {
            logged.Add(head);
        }

        HasChanged = written.Count + deleted.Count + logged.Count > 0;
        if (HasChanged)
        {
            var transaction = new RefTransaction
            {
                Unlogged = [.. written.Except(logged)],
                Logged = logged,
                Deleted = deleted,
                Message = "fetch",
            };
            site.Repository.Refs.Commit(transaction, site.Reflog);
        }
    }
}
