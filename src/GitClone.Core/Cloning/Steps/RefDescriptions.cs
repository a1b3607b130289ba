using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Steps;

/// <summary>Says what a clone holds, as it stands on disk.</summary>
internal static class RefDescriptions
{
    public static string? ShortName(ByteString? branch) =>
        branch is { } name && name.StartsWith(RefName.Branches) ? name.ToText()[RefName.Branches.Length..] : null;

    public static CloneOutcome Describe(
        Repository repository, IObjectSource objects, string origin, string url, string path, CloneStatus status)
    {
        var head = repository.Refs.Read(RefName.Head);
        var isBare = Updating.WorkTrees.IsBare(repository);
        return new CloneOutcome
        {
            Url = url,
            Path = path,
            GitDirectory = repository.GitDirectory,
            Status = status,
            Branch = ShortName(head?.Target),
            Commit = head is { Id.IsZero: false } ? head.Id : null,
            IsBare = isBare,
            IsShallow = ShallowFile.Exists(repository.CommonDirectory),
            Filter = repository.Config.Get($"remote.{origin}.partialCloneFilter"),
            ObjectFormat = repository.Format,
            Refs = DescribeRefs(repository, objects, origin, isBare),
            Transfer = new TransferOutcome(null, 0, 0, 0, 0),
        };
    }

    /// <summary>With the peeled id that packed-refs needs, from our own objects and not on the server's word.</summary>
    public static RefEntry Peeled(RefEntry entry, IObjectReader reader) =>
        entry with { Peeled = reader.Peel(entry.Id, out _) is var peeled && peeled != entry.Id ? peeled : null };

    private static List<ClonedRef> DescribeRefs(
        Repository repository, IObjectSource objects, string origin, bool isBare)
    {
        List<Refspec> backwards = [];
        foreach (var text in repository.Config.GetAll($"remote.{origin}.fetch"))
        {
            if (Refspec.Parse(text) is { Destination.Length: > 0 } refspec)
            {
                backwards.Add(refspec with { Source = refspec.Destination, Destination = refspec.Source });
            }
        }

        using var reader = objects.OpenReader();
        List<ClonedRef> described = [];
        foreach (var entry in repository.Refs.ReadAll())
        {
            var isTag = entry.Name.StartsWith(RefName.Tags);
            var peeled = entry.Peeled ?? (isTag ? Peeled(entry, reader).Peeled : null);
            described.Add(new ClonedRef(entry.Name, isTag ? entry.Name : SourceOf(entry), entry.Id, peeled));
        }

        return described;

        ByteString? SourceOf(RefEntry entry)
        {
            if (entry.Target is not null && entry.Name.Span.EndsWith("/HEAD"u8))
            {
                return RefName.Head;
            }

            if (Refspec.Map(backwards, [entry]) is [var mapped, ..])
            {
                return mapped.Name;
            }

            var branch = ShortName(entry.Name);
            var merged = branch is not null && repository.Config.Get($"branch.{branch}.remote") == origin
                ? repository.Config.Get($"branch.{branch}.merge")
                : null;
            return merged is not null ? ByteString.FromText(merged)
                : isBare && branch is not null ? entry.Name
                : (ByteString?)null;
        }
    }
}
