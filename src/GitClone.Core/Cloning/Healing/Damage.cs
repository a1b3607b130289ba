using GitClone.Core.Checkout.Updating;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Repacking;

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

    /// <summary>The refs whose value is unknown, because their files could not be read. It outlasts a kill.</summary>
    public IReadOnlyList<ByteString> UnreadableRefs
    {
        get => field ??=
        [
            .. new ByteString(PlainFile.Read(Path.Join(state.Location, Marker.UnreadableRefs))).ToText().Split('\n')
                .Select(ByteString.FromText).Where(name => RefName.IsValid(name.Span)),
        ];
        set
        {
            field = value;
            if (value.Count == 0)
            {
                state.Unmark(Marker.UnreadableRefs);
                return;
            }

            var lines = ByteString.FromText(string.Concat(value.Select(name => name.ToText() + "\n")));
            AtomicFile.Write(Path.Join(state.Location, Marker.UnreadableRefs), lines.Span);
        }
    }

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
