using System.Text;
using GitClone.Core.Configuration;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Fetching.Receiving;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Bundles;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Fetching.Seeding;

/// <summary>
/// Unbundles -BundleUri, or the bundles that the server advertises, before the remote is asked. A clone keeps all of
/// them under refs/bundles/, as git does. A later fetch uses them as seeds.
/// </summary>
/// <param name="completeTips">The tips of a bundle are added once it is in the object store.</param>
internal sealed class BundleUris(
    FetchSpec spec, RemoteConnection remote, Quarantine quarantine, List<ObjectId> completeTips, Operation operation)
{
    private const int MaxListDepth = 4;
    private const int MaxListLength = 4 << 20;
    private const int MaxFiles = 1000;

    private readonly SeedFiles _files = new(remote, quarantine, operation);
    private readonly List<(GitUrl Url, BundleHeader Header)> _waiting = [];
    private readonly Dictionary<ByteString, RefEntry> _refs = [];
    private readonly HashSet<string> _visited = [];
    private int _unbundled;

    public IReadOnlyList<RefEntry> Refs => _refs.Count == 0 ? [] : [.. _refs.Values];

    public ulong? CreationToken { get; private set; }

    public void Unbundle()
    {
        if (spec.Seeds?.BundleUri is { } address)
        {
            _files.TryUse("bundle", address, () => Visit(GitUrl.Parse(address, operation.Host), depth: 0));
        }
        else if (spec is { IsClone: true, Limit.IsSet: false } && remote.Settings.GetBool("transfer.bundleURI") == true)
        {
            _files.TryUse("bundle list of", remote.Url.Text, VisitAdvertised);
        }

        foreach (var (url, _) in _waiting)
        {
            operation.Observer.Warning(
                $"The bundle '{SecretSettings.Storable(url.Text)}' is not used. It builds on commits that are absent.");
        }
    }

    /// <summary>What the bundles' refs need of the fragments in quarantine.</summary>
    public IEnumerable<(ObjectId Id, ObjectKind Kind)> NeededObjects() =>
        _refs.Count == 0 || !quarantine.HasFragments ? [] : Walk(Refs).Needed;

    private void VisitAdvertised()
    {
        if (remote.ListBundles() is { } list)
        {
            var web = remote.Url.WebAddress;
            VisitList(list, web is null ? null : new Uri(web.AbsoluteUri.TrimEnd('/') + "/"), depth: 0);
        }
    }

    private void Visit(GitUrl url, int depth)
    {
        if (!_visited.Add(url.Text) || _visited.Count > MaxFiles || depth > MaxListDepth)
        {
            throw CloneException.Corrupt("The bundle lists lead in a circle, or to too many files.");
        }

        using var file = _files.Open(url);
        if (SeedFiles.StartsWith(file, BundleHeader.IsBundle))
        {
            _waiting.Add((url, ReadHeader(file)));
            UnbundleReady();
            return;
        }

        var text = new byte[file.Length <= MaxListLength ? file.Length : 0];
        file.ReadExactly(text);
        var list = Encoding.Latin1.GetString(text).Contains("[bundle", StringComparison.OrdinalIgnoreCase)
            ? GitConfig.Parse(text, "the bundle list")
            : throw CloneException.Corrupt("It is neither a bundle nor a bundle list.");
        VisitList(list, url.WebAddress ?? new Uri(url.LocalPath!), depth);
    }

    private void VisitList(GitConfig settings, Uri? location, int depth)
    {
        var list = BundleList.From(settings, spec.Filter);
        var unbundledBefore = _unbundled;
        var hasToken = ulong.TryParse(remote.Settings.Get("fetch.bundleCreationToken"), out var known) && !spec.IsClone;

        // The newest comes first, since a recent bundle that needs no other makes the older ones unnecessary.
        var bundles = list.HasTokens
            ? list.Bundles.Reverse().Where(bundle => !hasToken || bundle.Token > known)
            : list.Bundles;
        foreach (var (address, token) in bundles)
        {
            var isUsed = _files.TryUse("bundle", address, () => Visit(Locate(address, location), depth + 1));
            CreationToken ??= isUsed && list.HasTokens ? token : null;
            if (isUsed && (!list.NeedsAll || (list.HasTokens && _waiting.Count == 0)))
            {
                break;
            }
        }

        CreationToken = _unbundled > unbundledBefore && _waiting.Count == 0 ? CreationToken : null;
    }

    // Only a list that is itself a local file may name local files.
    private GitUrl Locate(string address, Uri? location)
    {
        var isRelative = location is not null && !address.Contains("://", StringComparison.Ordinal);
        var absolute = isRelative && Uri.TryCreate(location, address, out var joined) ? joined.AbsoluteUri : address;
        return location is { IsFile: true } ? GitUrl.Parse(absolute, operation.Host) : remote.ResolveSupplied(absolute);
    }

    private BundleHeader ReadHeader(FileStream file)
    {
        var header = BundleHeader.Read(file);
        _files.EnsureFormat(header.Format);
        return header.Filter is null || ObjectFilter.Parse(header.Filter).Spec == spec.Filter?.Spec
            ? header
            : throw CloneException.InvalidArgument($"It has the filter {header.Filter}, and the clone has not.");
    }

    private void UnbundleReady()
    {
        while (_waiting.FindIndex(bundle => HasPrerequisites(bundle.Header)) is >= 0 and var ready)
        {
            var url = _waiting[ready].Url;
            _waiting.RemoveAt(ready);
            UnbundleOne(url);
            _unbundled++;
        }
    }

    private void UnbundleOne(GitUrl url)
    {
        using var file = _files.Open(url);
        var offered = ReadHeader(file).Refs.Select(entry => new RefEntry(entry.Name, entry.Id));
        if (!spec.IsClone)
        {
            quarantine.AddSeed(file);
            return;
        }

        List<RefEntry> refs = [.. Refspec.Map([Refspec.Parse("refs/*:refs/bundles/*")], [.. offered])
            .Select(mapped => new RefEntry(mapped.Name, mapped.Source.Id))];

        // Migrating empties the quarantine, so it has to wait while that holds fragments of an earlier run.
        var mayMigrate = !quarantine.HasFragments;
        quarantine.ReceivePack(file);
        if (quarantine.ClosedPacks() is null || !refs.TrueForAll(entry => quarantine.Objects.Contains(entry.Id)))
        {
            Walk(refs).EnsureComplete();
        }

        if (mayMigrate)
        {
            quarantine.Migrate(quarantine.HasFragments ? Walk(refs).Needed : []);
            completeTips.AddRange(refs.Select(entry => entry.Id));
        }

        refs.ForEach(entry => _refs[entry.Name] = entry);
    }

    private bool HasPrerequisites(BundleHeader header) =>
        header.Prerequisites.All(id => quarantine.Objects.Contains(id));

    private ConnectivityWalk Walk(IEnumerable<RefEntry> refs)
    {
        using var graph = new CommitGraph(quarantine.Objects, quarantine.Boundary.Stored);
        var complete = new CommitWalk(graph, completeTips);
        return new ConnectivityWalk(quarantine.Objects, quarantine.Boundary.Commits, spec.Filter, complete, operation)
            .Walk(refs.Select(entry => entry.Id));
    }
}
