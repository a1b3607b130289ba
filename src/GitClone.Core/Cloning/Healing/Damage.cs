using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Healing;

/// <summary>The damage that one run has found in a repository: what it has mended, and what it could not.</summary>
internal sealed class Damage(Repository repository, StateFolder state, Operation operation)
{
    public Repository Repository { get; set; } = repository;

    public StateFolder State => state;

    public Operation Operation => operation;

    public Inventory? Inventory { get; } = Inventory.Read(repository);

    public DamagedFiles Aside { get; } = new(repository.CommonDirectory);

    /// <summary>A sentence for each kind of damage that was mended.</summary>
    public List<string> Repairs { get; } = [];

    /// <summary>The damaged object files that were moved aside.</summary>
    public List<string> ObjectFiles { get; } = [];

    /// <summary>The refs whose value is unknown, because their files could not be read.</summary>
    public List<ByteString> UnreadableRefs { get; } = [];

    /// <summary>The tips whose history stays incomplete.</summary>
    public HashSet<ObjectId> LostTips { get; } = [];

    /// <summary>No history may be taken for complete until it has been walked, in this run or the next.</summary>
    public void DistrustHistory() => state.Mark(Marker.HistoryInDoubt);

    public void Report(string repair)
    {
        if (!Repairs.Contains(repair))
        {
            Repairs.Add(repair);
            operation.Observer.Warning($"The folder was damaged. {repair}");
        }
    }
}
