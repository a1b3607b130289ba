using GitClone.Core.Cloning;

namespace GitClone;

/// <summary>A result may list a million refs, so each property's text is made only when it is read.</summary>
public sealed class RefInfo
{
    private readonly IReadOnlyList<ClonedRef> _refs;
    private readonly int _index;

    private RefInfo(IReadOnlyList<ClonedRef> refs, int index)
    {
        _refs = refs;
        _index = index;
    }

    public string Name => Ref.Name.ToString();

    /// <summary>Its name on the remote.</summary>
    public string? SourceName => Ref.SourceName?.ToString();

    /// <summary>Branch, RemoteBranch, Tag or Other.</summary>
    public string Kind => Ref.Name switch
    {
        var name when name.StartsWith("refs/heads/"u8) => "Branch",
        var name when name.StartsWith("refs/remotes/"u8) => "RemoteBranch",
        var name when name.StartsWith("refs/tags/"u8) => "Tag",
        _ => "Other",
    };

    public string ObjectId => Ref.Id.ToString();

    /// <summary>The object that an annotated tag points to, after following any further tags.</summary>
    public string? PeeledId => Ref.Peeled?.ToString();

    private ClonedRef Ref => _refs[_index];

    public override string ToString() => Name;

    internal static RefInfo[] ListOf(IReadOnlyList<ClonedRef> refs)
    {
        var infos = new RefInfo[refs.Count];
        for (var index = 0; index < infos.Length; index++)
        {
            infos[index] = new RefInfo(refs, index);
        }

        return infos;
    }
}
