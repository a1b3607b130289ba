using GitClone.Core.Cloning.Planning;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Finds the checked-out submodules that a move of the superproject no longer wants where they are.</summary>
internal sealed class RemovedSubmodules(
    ClonePlan plan, Policy policy, CloneSettings settings, ModuleLists lists, SubmoduleUrls urls)
{
    public List<Module> Find(ObjectId? from, ObjectId to)
    {
        if (from is not { } old || (from == to && !policy.Resets))
        {
            return [];
        }

        var populated = lists.AtEarlier(old).FindAll(module => PopulatedSubmodules.IsPopulated(module, plan.Path));
        populated.AddRange(
            policy.Resets ? LeftBehind().ExceptBy(populated.Select(each => each.Path), each => each.Path) : []);
        return populated.FindAll(module => !Stays(module, to));
    }

    // A mistake in .gitmodules removes nothing: the gitlink decides, unless another submodule has taken the path.
    private bool Stays(Module module, ObjectId commit)
    {
        var followsCommand = policy == Policy.Reset;
        if ((followsCommand && !plan.Options.RecurseSubmodules) || !lists.HasGitlink(commit, module.Path))
        {
            return false;
        }

        return lists.At(commit).Modules.Find(next => next.Path == module.Path) is not { } described ||
            (described.Name == module.Name && (!followsCommand || urls.IsActive(described)));
    }

    // git pull leaves the folder of a submodule that has gone, and so does an update if it holds local work.
    private IEnumerable<Module> LeftBehind()
    {
        foreach (var name in settings.Own.Subsections("submodule"))
        {
            var module = new Module(name, "", default, GitConfig.Empty);
            if (Repository.TryOpen(module.GitDirectoryIn(settings.Repository)) is { WorkTree: { } folder } repository &&
                Path.GetRelativePath(plan.Path, folder).Replace(Path.DirectorySeparatorChar, '/') is var path &&
                ModuleList.IsSafePath(path) &&
                PopulatedSubmodules.IsPopulated(module with { Path = path }, plan.Path) &&
                GitFile.Read(Path.Join(folder, ".git")) is { } linked &&
                RepositoryLayout.IsSameFolder(linked, repository.GitDirectory))
            {
                yield return module with { Path = path };
            }
        }
    }
}
