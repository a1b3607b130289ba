using GitClone.Core.History;
using GitClone.Core.Objects;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Reads the .gitmodules of a repository's commits, each once.</summary>
/// <param name="fetchMissing">Gives the lazy fetch for a commit of a partial clone.</param>
internal sealed class ModuleLists(IObjectSource objects, Func<ObjectId, Action<IReadOnlyList<ObjectId>>?> fetchMissing)
{
    private readonly Dictionary<ObjectId, ModuleList> _lists = [];

    /// <summary>Throws UnsafeContent.</summary>
    public ModuleList At(ObjectId commit) => _lists.TryGetValue(commit, out var list)
        ? list
        : _lists[commit] = ModuleList.Read(new TreePath(objects, fetchMissing(commit)), commit);

    public bool HasGitlink(ObjectId commit, string path) =>
        new TreePath(objects, fetchMissing(commit)).Find(commit, path) is (_, EntryMode.Submodule);

    /// <summary>Whether the commit has anything at the path, or something other than a folder above it.</summary>
    public bool Occupies(ObjectId commit, string path)
    {
        var tree = new TreePath(objects, fetchMissing(commit));
        for (var end = path.IndexOf('/'); end > 0; end = path.IndexOf('/', end + 1))
        {
            if (tree.Find(commit, path[..end]) is (_, not EntryMode.Tree))
            {
                return true;
            }
        }

        return tree.Find(commit, path) is not null;
    }

    /// <summary>For a commit that the clone has left. A list that is absent or unsafe counts as empty.</summary>
    public List<Module> AtEarlier(ObjectId commit)
    {
        try
        {
            return (_lists.GetValueOrDefault(commit) ?? ModuleList.Read(new TreePath(objects), commit)).Modules;
        }
        catch (CloneException)
        {
            return [];
        }
    }
}
