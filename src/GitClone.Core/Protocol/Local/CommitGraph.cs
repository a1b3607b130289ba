using GitClone.Core.Objects;

namespace GitClone.Core.Protocol.Local;

/// <summary>The source's commits, each read once. Its own shallow commits have no parents.</summary>
internal sealed class CommitGraph(IObjectReader reader, HashSet<ObjectId> shallow, CancellationToken cancellation)
{
    private readonly Dictionary<ObjectId, Commit> _commits = [];

    public bool IsShallow => shallow.Count > 0;

    public bool EndsAt(ObjectId id) => shallow.Contains(id);

    public ObjectId[] Parents(ObjectId id) => Read(id).Parents;

    public ObjectId Tree(ObjectId id) => Read(id).Tree;

    public long Time(ObjectId id) => Read(id).Time;

    /// <summary>
    /// The commits that the tips reach, nearest first. The walk continues only from commits for which 'passes' is true.
    /// </summary>
    public List<ObjectId> Walk(IEnumerable<ObjectId> tips, Func<ObjectId, bool> passes)
    {
        var seen = new HashSet<ObjectId>();
        var reached = tips.Where(seen.Add).ToList();
        for (var next = 0; next < reached.Count; next++)
        {
            foreach (var parent in passes(reached[next]) ? Parents(reached[next]) : [])
            {
                if (seen.Add(parent))
                {
                    reached.Add(parent);
                }
            }
        }

        return reached;
    }

    private Commit Read(ObjectId id)
    {
        cancellation.ThrowIfCancellationRequested();
        if (!_commits.TryGetValue(id, out var commit))
        {
            var header = new CommitHeader(reader.Read(id, ObjectKind.Commit), id.Format);
            _commits[id] = commit = new Commit(header.Tree, shallow.Contains(id) ? [] : header.Parents(), header.Time);
        }

        return commit;
    }

    private sealed record Commit(ObjectId Tree, ObjectId[] Parents, long Time);
}
