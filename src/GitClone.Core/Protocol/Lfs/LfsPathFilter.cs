using GitClone.Core.Configuration;

namespace GitClone.Core.Protocol.Lfs;

/// <summary>lfs.fetchInclude and lfs.fetchExclude: the paths whose LFS objects are wanted.</summary>
internal sealed class LfsPathFilter
{
    private readonly PatternList _include;
    private readonly PatternList _exclude;

    public LfsPathFilter(LfsSettings settings)
    {
        var ignoreCase = settings.User.GetBool("core.ignorecase") ?? false;
        _include = new PatternList(settings.Include, ignoreCase);
        _exclude = new PatternList(settings.Exclude, ignoreCase);
    }

    public bool SelectsAll => _include.IsEmpty && _exclude.IsEmpty;

    public bool Selects(ReadOnlySpan<byte> path) =>
        !_exclude.Selects(path) && (_include.IsEmpty || _include.Selects(path));
}
