using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Fetching;
using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Reporting;

/// <summary>Says what a clone holds, as it stands on disk. It only reads.</summary>
internal static class CloneDescription
{
    public static CloneOutcome Of(ClonePlan plan, Repository repository, IObjectSource objects) =>
        Describe(repository, objects, plan.Origin, plan.Url, plan.Path);

    /// <summary>A clone that the run leaves alone, with its work tree and submodules.</summary>
    public static CloneOutcome OfSkipped(
        ClonePlan plan, Repository repository, CloneStatus status, Operation operation)
    {
        return WithWorkTree(repository, plan.Origin, plan.Url, plan.Path);

        CloneOutcome WithWorkTree(Repository clone, string origin, string url, string path)
        {
            using var objects = new ObjectStore(clone.ObjectsDirectory, clone.Format, operation.Cancellation);
            var checkout = WorkTreeSummary.Read(clone, listsPointers: plan.Options.SkipLfs, operation);
            var outcome = Describe(clone, objects, origin, url, path);
            return outcome with
            {
                Status = status,
                PreviousCommit = status == CloneStatus.Skipped ? outcome.Commit : null,
                Checkout = checkout,
                Submodules =
                    [.. (checkout?.Submodules ?? []).Select(entry => OfSubmodule(path, entry)).OfType<CloneOutcome>()],
            };
        }

        // Only a '.git' counts, which no commit can hold, and not a folder that looks like a bare repository.
        CloneOutcome? OfSubmodule(string superproject, SubmoduleEntry entry)
        {
            var path = Path.GetFullPath(entry.Path.ToText(), superproject);
            if (Repository.TryOpen(Path.Join(path, ".git")) is not { } submodule)
            {
                return null;
            }

            var origin = RepositoryLayout.DefaultRemote(submodule) ?? "origin";
            return WithWorkTree(
                submodule, origin, GitUrl.HidePassword(submodule.Config.Get($"remote.{origin}.url") ?? ""), path);
        }
    }

    public static TransferOutcome TransferOf(RemoteConnection remote, Fetcher fetcher) => new(
        remote.ProtocolName, remote.Network.BytesReceived, fetcher.BytesReused, fetcher.ObjectsAdded, remote.Attempts);

    public static CloneOutcome Describe(
        Repository repository, IObjectSource objects, string origin, string url, string path)
    {
        var head = repository.Refs.Read(RefName.Head);
        var isBare = RepositoryLayout.IsBare(repository);
        return new CloneOutcome
        {
            Url = url,
            Path = path,
            GitDirectory = repository.GitDirectory,
            Status = CloneStatus.UpToDate,
            Branch = BranchName.Short(head?.Target),
            Commit = head is { Id.IsZero: false } ? head.Id : null,
            IsBare = isBare,
            IsShallow = ShallowFile.Exists(repository.CommonDirectory),
            Filter = repository.Config.Get($"remote.{origin}.partialCloneFilter"),
            ObjectFormat = repository.Format,
            Refs = DescribeRefs(repository, objects, origin, isBare),
            Transfer = new TransferOutcome(null, 0, 0, 0, 0),
        };
    }

    private static IReadOnlyList<ClonedRef> DescribeRefs(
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
        var refs = SortedRefs.Rewrite(
            repository.Refs.ReadAll(),
            entry => entry.Peeled is null && entry.Name.StartsWith(RefName.Tags) ? entry.WithPeeledId(reader) : entry);
        return ClonedRef.ListOf(refs, entry => entry.Name.StartsWith(RefName.Tags) ? entry.Name : SourceOf(entry));

        ByteString? SourceOf(RefEntry entry)
        {
            if (entry.Target is not null && entry.Name.Span.EndsWith("/HEAD"u8))
            {
                return RefName.Head;
            }

            if (!entry.Name.StartsWith(KeptRefs.Prefix) && Refspec.Map(backwards, [entry]) is [var mapped, ..])
            {
                return mapped.Name;
            }

            var branch = BranchName.Short(entry.Name);
            var merged = branch is not null && repository.Config.Get($"branch.{branch}.remote") == origin
                ? repository.Config.Get($"branch.{branch}.merge")
                : null;
            return merged is not null ? ByteString.FromText(merged)
                : isBare && branch is not null ? entry.Name
                : (ByteString?)null;
        }
    }
}
