using GitClone.Core.Cloning.Local;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Inspecting;

/// <summary>Compares local branches with the remote-tracking ones, as of the last fetch.</summary>
internal sealed class Branches(LocalClone clone, IReadOnlyList<RefEntry> refs, CommitGraph graph)
{
    public Upstream? UpstreamOf(string branch, ObjectId? commit)
    {
        if (TrackedBy(branch) is not { } name)
        {
            return null;
        }

        var shortName = BranchName.Short(name) ??
            name.ToText()[(name.StartsWith(RefName.Remotes) ? RefName.Remotes.Length : 0)..];
        if (commit is not { } own || SortedRefs.Find(refs, name) is not { Id: var other })
        {
            return new Upstream(shortName, null, null);
        }

        return own == other
            ? new Upstream(shortName, 0, 0)
            : new Upstream(shortName, graph.CountAhead(own, other), graph.CountAhead(other, own));
    }

    public List<string> Unpushed()
    {
        HashSet<ObjectId> remote = [.. Below(RefName.Remotes).Select(entry => entry.Id)];

        // The branches of a mirror or a bare clone are themselves the copies of the remote's.
        if (remote.Count == 0 && RepositoryLayout.IsBare(clone.Repository) && clone.RemoteName is not null)
        {
            return [];
        }

        var local = Below(RefName.Branches).ToList();
        var unpushed = graph.NotReached(local.Select(entry => entry.Id), remote);
        return [.. local.Where(entry => unpushed.Contains(entry.Id)).Select(entry => BranchName.Short(entry.Name)!)];
    }

    private IEnumerable<RefEntry> Below(ByteString prefix) => refs.Where(entry => entry.Name.StartsWith(prefix.Span));

    private ByteString? TrackedBy(string branch)
    {
        if (clone.Settings.Get($"branch.{branch}.remote") is not { } remote ||
            clone.Settings.GetAll($"branch.{branch}.merge") is not [var merged, ..])
        {
            return null;
        }

        var source = ByteString.FromText(merged);
        if (remote == ".")
        {
            return source;
        }

        List<Refspec> refspecs = [.. clone.Settings.GetAll($"remote.{remote}.fetch").Select(Refspec.Parse)];
        return Refspec.Map(refspecs, [new RefEntry(source, default)]) is [var mapped, ..]
            ? mapped.Name
            : (ByteString?)null;
    }
}
