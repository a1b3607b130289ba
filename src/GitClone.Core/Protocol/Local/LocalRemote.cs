using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Protocol.Local;

/// <summary>
/// Does the work of git-upload-pack for a repository on this machine. Nothing in its config is ever run.
/// </summary>
internal sealed class LocalRemote(Repository source, Operation operation) : IRemote
{
    private readonly UploadPolicy _policy = new(new ConfigLoader(operation.Host).Load(
        new ConfigScope(source.GitDirectory, source.Config.Entries) { WorkTree = source.WorkTree }));

    private readonly ObjectStore _objects = new(source.ObjectsDirectory, source.Format, operation.Cancellation);

    // GIT_NAMESPACE=a/b shows only the refs under refs/namespaces/a/refs/namespaces/b/, without that prefix.
    private readonly ByteString _namespace = ByteString.FromText(string.Concat(
        (operation.Host["GIT_NAMESPACE"] ?? "").Split('/', StringSplitOptions.RemoveEmptyEntries)
        .Select(name => $"refs/namespaces/{name}/")));

    public Advertisement ListRefs(IReadOnlyList<ByteString> prefixes)
    {
        bool IsAskedFor(RefEntry entry) =>
            prefixes.Count == 0 || prefixes.Any(prefix => entry.Name.StartsWith(prefix.Span));

        var refs = ReadRefs();
        var head = WithoutNamespace(source.Refs.Read(_namespace + RefName.Head));
        _objects.Refresh();
        using var reader = _objects.OpenReader();
        var isUnborn = head is { Id.IsZero: true, Target: { } branch } && RefName.IsValid(branch.Span);
        return new Advertisement(
            RemoteKind.Local,
            source.Format,
            Offered(refs.Where(IsAskedFor), reader),
            isUnborn && _policy.TellsUnborn ? head
            : head is not null && Offered([head], reader) is [var offered] ? offered
            : null)
        {
            Features = RemoteFeatures.Shallow | RemoteFeatures.ShallowSince | RemoteFeatures.ShallowExclude |
                RemoteFeatures.WantsById | RemoteFeatures.Negotiation |
                (_policy.AllowsFilters ? RemoteFeatures.Filter : 0),
            Shallow = [.. ShallowFile.Read(source.CommonDirectory)],
        };
    }

    public void Fetch(FetchRequest request, IFetchTarget target)
    {
        if (Select(request, target) is { Count: > 0 } ids)
        {
            var pack = Path.Join(Directory.CreateDirectory(target.DownloadDirectory).FullName, "local.pack");
            NativeFiles.DeleteFile(pack);
            _objects.WritePack(ids, pack, operation);
            target.AdoptPack(pack);
        }
    }

    public void Dispose() => _objects.Dispose();

    /// <summary>Chooses the objects to send, and tells the target the shallow boundary.</summary>
    private List<ObjectId> Select(FetchRequest request, IFetchTarget target)
    {
        _policy.EnsureAllowed(request.Filter);
        using var reader = _objects.OpenReader();
        var names = new RevisionNames(source.Refs, reader);
        using var graph = new CommitGraph(_objects, ShallowFile.Read(source.CommonDirectory), operation.Cancellation);
        var sparse = request.Filter?.SparseBlob is { } blob
            ? PatternList.Parse(names.ReadBlob(blob), ignoreCase: false)
            : null;
        var selection = new ObjectSelection(reader, request.Filter, sparse, operation.Cancellation);

        EnsureRefsAreIntact(request.Wants);
        var tips = selection.AddWants(request.Wants);
        var cut = HistoryCut.Find(graph, tips, request, [.. (request.Limit.Exclude ?? []).Select(names.Resolve)]);
        selection.AddHistory(graph, [.. tips, .. cut.Unshallow.SelectMany(graph.Parents)], request, cut.Ends);
        if (request.IncludeTags)
        {
            var tags = ReadRefs().Where(entry => entry.Name.StartsWith(RefName.Tags));
            selection.AddTags(Offered(tags, reader));
        }

        if (request.Limit.IsSet || cut.Shallow.Count > 0)
        {
            target.UpdateShallow(cut.Shallow, cut.Unshallow);
        }

        return selection.Objects;
    }

    private IEnumerable<RefEntry> ReadRefs() => _namespace.Length == 0
        ? source.Refs.ReadAll()
        : source.Refs.ReadAll().Select(WithoutNamespace).OfType<RefEntry>().Where(entry => entry.Name != RefName.Head);

    private RefEntry? WithoutNamespace(RefEntry? entry)
    {
        return entry?.Name.StartsWith(_namespace.Span) == true
            ? entry with { Name = Strip(entry.Name), Target = entry.Target is { } to ? Strip(to) : entry.Target }
            : null;

        ByteString Strip(ByteString name) => name.StartsWith(_namespace.Span) ? name.Span[_namespace.Length..] : name;
    }

    private void EnsureRefsAreIntact(IReadOnlyList<ObjectId> wants)
    {
        var missing = wants.Where(id => !_objects.Contains(id)).ToHashSet();
        if (missing.Count > 0 && ReadRefs().Append(source.Refs.Read(_namespace + RefName.Head))
            .FirstOrDefault(entry => entry is not null && missing.Contains(entry.Id)) is { } broken)
        {
            throw CloneException.Corrupt($"The object of the ref '{ServerText.Clean(broken.Name.Span)}' is missing.");
        }
    }

    /// <summary>
    /// The refs to advertise, with tags peeled. As in git, a ref whose object is missing is listed, so that a fetch
    /// that needs it fails. Leaving it out would give an empty clone, or delete the ref from a mirror.
    /// </summary>
    private RefBuffer Offered(IEnumerable<RefEntry> refs, IObjectReader reader)
    {
        var offered = new RefBuffer();
        foreach (var entry in refs)
        {
            operation.Cancellation.ThrowIfCancellationRequested();
            if (entry.Id.IsZero || _policy.Hides(entry.Name))
            {
                continue;
            }

            var peeled = reader.Peel(entry.Id, out var kind);
            offered.Add(entry with { Peeled = kind == ObjectKind.None || peeled == entry.Id ? null : peeled });
        }

        return offered;
    }
}
