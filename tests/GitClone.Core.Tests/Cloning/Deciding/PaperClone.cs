using System.Text;
using GitClone.Core.Cloning;
using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;
using CloneSnapshot = GitClone.Core.Cloning.Local.CloneSnapshot;

namespace GitClone.Core.Tests.Cloning.Deciding;

/// <summary>
/// A clone and its remote as plain data, with this history. Refs are written 'name=commit', without 'refs/'.
/// <code>
/// A - B - C - D
///      \   \
///       X   M     M is the user's commit, and X the result of a force-push.
/// </code>
/// </summary>
internal sealed class PaperClone : IObjectSource, IObjectReader, IRemoteCommits
{
    private const string Url = "https://example.com/app.git";

    private readonly Dictionary<string, ObjectId> _ids = [];
    private readonly Dictionary<ObjectId, byte[]> _commits = [];

    public PaperClone()
    {
        foreach (var (name, parent) in new[] { ("A", ""), ("B", "A"), ("C", "B"), ("D", "C"), ("X", "B"), ("M", "C") })
        {
            Commit(name, parent);
        }
    }

    public ObjectFormat Format => ObjectFormat.Sha1;

    /// <summary>The refs that fetched-refs lists.</summary>
    public string Recorded { get; init; } = "";

    public bool HasCompleteHistory { get; init; } = true;

    public bool HasIndex { get; init; } = true;

    public string BranchInUse { get; init; } = "heads/none";

    public string PendingShallow { get; init; } = "";

    public int Reads { get; private set; }

    public ObjectId Commit(string name, string parent)
    {
        var links = parent == "" ? "" : $"parent {_ids[parent]}\n";
        var content = Encoding.ASCII.GetBytes(
            $"tree {new string('1', 40)}\n{links}author A <a> 0 +0000\ncommitter A <a> {_ids.Count} +0000\n\n{name}\n");
        _ids[name] = ObjectHashing.Compute(Format, ObjectKind.Commit, content);
        _commits[_ids[name]] = content;
        return _ids[name];
    }

    public string NameOf(ObjectId? id) => _ids.FirstOrDefault(pair => pair.Value == id).Key ?? "-";

    /// <param name="head">A branch, or a commit for a detached HEAD.</param>
    public ChangeSet Decide(CloneOptions options, string head, string local, string remote)
    {
        var plan = new ClonePlan(
            options with { Url = Url, Path = "clone", Origin = "origin", RefFormat = RefFormat.Files },
            GitUrl.Parse(Url, new HostEnvironment(new Dictionary<string, string>(), Path.GetFullPath("."))),
            GitConfig.Empty);
        var own = ConfigOf(options);
        var refs = Refs(local);
        var clone = new CloneSnapshot(HeadAt(head, refs), refs)
        {
            Own = own,
            Settings = own,
            Fetched = new FetchedRefs(Refs(Recorded).ToHashSet()) { Depth = 0, Urls = [Url] },
            HasCompleteHistory = HasCompleteHistory,
            HasIndex = HasIndex && !options.Bare,
            BranchesInUse = new HashSet<ByteString> { ByteString.FromText("refs/" + BranchInUse) },
        };
        Target target = plan.ResetsToOptions || !HasCompleteHistory
            ? new OptionsTarget(plan, own, isLocalCopy: false)
            : new ConfigTarget(plan, own);
        var server = new Advertisement(RemoteKind.Smart, Format, Refs(remote), HeadAt("main", Refs(remote)));
        var selection = target.SelectorFor(clone).Select(server);
        var fetched = new FetchedSelection(server, selection, new FetchOutcome(selection.FollowedTags))
        {
            PendingShallow = PendingShallow == "" ? [] : [_ids[PendingShallow]],
        };
        using var graph = new CommitGraph(this);
        return new Reconciler(target, clone, fetched, graph, this).Reconcile();
    }

    public ObjectId IdOf(string name) => _ids[name];

    public bool Has(ObjectId commit) => commit != _ids["M"];

    public bool Reaches(ObjectId tip, ObjectId commit) => throw new InvalidOperationException("Nothing is shallow.");

    public bool Contains(in ObjectId id) => _commits.ContainsKey(id);

    public long PositionOf(in ObjectId id) => 0;

    public IObjectReader OpenReader() => this;

    public bool TryRead(scoped in ObjectId id, out ObjectKind kind, out ReadOnlySpan<byte> content)
    {
        Reads++;
        content = _commits.GetValueOrDefault(id);
        return TryReadHeader(id, out kind, out _);
    }

    public bool TryReadHeader(in ObjectId id, out ObjectKind kind, out long size)
    {
        (kind, size) = _commits.TryGetValue(id, out var commit) ? (ObjectKind.Commit, commit.Length) : default;
        return commit is not null;
    }

    public bool TryStream(in ObjectId id, ContentSink sink) => throw new NotSupportedException();

    public void Dispose()
    {
    }

    private static GitConfig ConfigOf(CloneOptions options)
    {
        var remote = options.Mirror ? "fetch = +refs/*:refs/*\nmirror = true\n"
            : options.Bare ? ""
            : "fetch = +refs/heads/*:refs/remotes/origin/*\n" +
                "[branch \"main\"]\nremote = origin\nmerge = refs/heads/main";
        return GitConfig.Parse(Encoding.ASCII.GetBytes($"[remote \"origin\"]\nurl = {Url}\n{remote}\n"), "config");
    }

    private RefEntry HeadAt(string head, List<RefEntry> refs)
    {
        var branch = ByteString.FromText("refs/heads/" + head);
        var tip = refs.Find(entry => entry.Name == branch)?.Id ?? ObjectId.Zero(Format);
        return _ids.TryGetValue(head, out var commit)
            ? new(RefName.Head, commit)
            : new(RefName.Head, tip, null, branch);
    }

    private List<RefEntry> Refs(string text) =>
    [
        .. text.Replace("origin/", "remotes/origin/").Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => (pair.StartsWith("HEAD", default) ? pair : "refs/" + pair).Split('='))
            .Select(pair => new RefEntry(ByteString.FromText(pair[0]), _ids[pair[1]]))
            .OrderBy(entry => entry.Name, ByteString.Order),
    ];
}
