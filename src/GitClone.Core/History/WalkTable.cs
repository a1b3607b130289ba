using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>The objects that a walk has met, each with its completeness.</summary>
/// <param name="earlier">A table that is only read. What it has is not visited again.</param>
internal sealed class WalkTable(ObjectFilter? filter, WalkTable? earlier = null)
{
    private readonly ObjectTable<WalkedObject> _objects = new();

    public int Count => _objects.Count;

    public bool DependsOnDepth => filter is { DependsOnDepth: true };

    public ref WalkedObject this[int number] => ref _objects[number];

    public int NumberOf(in ObjectId id) => _objects.NumberOf(id);

    public IEnumerable<WalkedObject> All() => _objects.All();

    /// <summary>An empty table, for one worker to find what this one lacks.</summary>
    public WalkTable NewOverlay() => new(filter, this);

    /// <summary>An absent object gets the level that its kind leaves, unless the remote has promised it.</summary>
    public int Add(WalkedObject found)
    {
        if (!found.IsPresent && !MayBeOmitted(found))
        {
            found.Level = found.Kind switch
            {
                ObjectKind.Blob => Completeness.Trees,
                ObjectKind.Tree => Completeness.Commits,
                _ => Completeness.Nothing,
            };
        }

        return _objects.Add(found);
    }

    public bool MayBeOmitted(in WalkedObject link) => link.HasReferrer &&
        filter?.MayOmit(link.Kind, link.Depth) == true && _objects[link.Referrer].Kind != ObjectKind.Tag;

    /// <summary>
    /// The level of an object that needs no visit, which also limits that of its referrer. Otherwise null. An object
    /// is visited again if it turns out to be wanted, or to lie nearer the root under a tree:N filter.
    /// </summary>
    public Completeness? TakeKnownLevel(in WalkedObject link)
    {
        var table = this;
        var number = NumberOf(link.Id);
        if (number < 0 && earlier is not null)
        {
            (table, number) = (earlier, earlier.NumberOf(link.Id));
        }

        if (number < 0)
        {
            return null;
        }

        ref var known = ref table[number];
        if (known.IsPresent && link.Kind != ObjectKind.None && link.Kind != known.Kind)
        {
            throw ObjectReading.WrongKind(link.Id, known.Kind, link.Kind);
        }

        var wasPromised = !link.HasReferrer && known is { IsPresent: false, Level: Completeness.Everything };
        var isNearer = link.Depth < known.Depth && DependsOnDepth;
        if (isNearer || wasPromised || (link.IsWanted && !known.IsWanted))
        {
            return null;
        }

        LowerLevel(link.Referrer, known.Level);
        return known.Level;
    }

    public void LowerLevel(int number, Completeness level)
    {
        if (number != WalkedObject.NoReferrer && level < Completeness.Everything)
        {
            ref var found = ref _objects[number];
            found.Level = level < found.Level ? level : found.Level;
        }
    }
}
