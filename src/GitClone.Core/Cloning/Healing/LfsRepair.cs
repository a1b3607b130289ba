using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Fetching.Seeding;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol.Lfs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Healing;

/// <summary>Hashes the stored LFS content, and downloads again what is damaged.</summary>
internal sealed class LfsRepair(Damage damage, LocalClone clone, IObjectSource objects, LfsRemote remote)
{
    private readonly Operation _operation = damage.Operation;
    private readonly string _directory = clone.Repository.CommonDirectory;

    public void Run()
    {
        var aside = new LfsCheck(_directory, clone.Settings, _operation).HashStored(out _)
            .ToDictionary(problem => Path.GetFileName(problem.File!), problem => damage.Aside.Move(problem.File!));
        if (aside.Count == 0)
        {
            return;
        }

        var fetched = Fetch(aside.ContainsKey);
        damage.Aside.Delete(fetched.Select(oid => aside[oid]));
        if (fetched.Count > 0)
        {
            damage.Report($"Damaged LFS objects were fetched again: {fetched.Count}.");
        }

        if (aside.Count > fetched.Count)
        {
            damage.Report(
                $"Damaged LFS objects that were not replaced are now in '{damage.Aside.Location}': " +
                $"{aside.Count - fetched.Count}.");
        }
    }

    private List<string> Fetch(Func<string, bool> isWanted)
    {
        using var graph = new CommitGraph(objects, _operation.Cancellation);
        List<ObjectId> tips =
            [RepositoryLayout.ReadHead(clone.Repository).Id, .. LocalRepositories.TipsOf(clone.Repository)];
        var history = new LfsHistory(graph, tips.FindAll(id => !id.IsZero), _operation.Cancellation);
        List<LfsPointer> wanted = [.. history.FindPointers().Keys.Where(pointer => isWanted(pointer.Oid))];
        if (wanted.Count == 0)
        {
            return [];
        }

        var settings = LfsSettings.Load(clone.Settings, graph.Reader, history.FirstTree, _operation);
        var cache = new LfsCache(_directory, clone.Settings, _operation.Cancellation);
        var failures = new LfsFetcher(remote, settings, cache, _operation).Fetch(wanted);
        return [.. wanted.Select(pointer => pointer.Oid).Except(failures.Keys)];
    }
}
