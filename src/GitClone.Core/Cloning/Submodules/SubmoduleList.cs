using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.Planning;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Tells which of a commit's submodules a target wants.</summary>
/// <param name="clone">The superproject, with the config that the run leaves.</param>
/// <param name="start">The superproject when the run began.</param>
internal sealed class SubmoduleList(Target target, LocalClone clone, ModuleLists lists, CloneSnapshot start)
{
    public Target Target => target;

    public LocalClone Clone => clone;

    public ModuleLists Lists => lists;

    public CloneSnapshot Start => start;

    /// <summary>The settings that say which submodules are active, and where they come from.</summary>
    public GitConfig Given => target.Submodules.FreshSettings ?? clone.Settings;

    /// <summary>Whether submodule.active, which may be absent, takes the path.</summary>
    public bool IsChosen(string path) => Pathspec.Selects(clone.Settings.GetAll("submodule.active"), path);

    public bool IsActive(Module module)
    {
        var options = target.Plan.Options;
        var isNamed = options.SubmodulePath.Count > 0 && Pathspec.Selects(options.SubmodulePath, module.Path);
        return Given.GetBool(module.Key("active")) ?? (isNamed || (clone.Settings.Get("submodule.active") is not null
            ? IsChosen(module.Path)
            : options is { RecurseSubmodules: true, SubmodulePath.Count: 0 } ||
                Given.Get(module.Key("url")) is not null));
    }

    public bool IsLeftOut(Module module) => (Given.Get(module.Key("update")) ?? module.Get("update")) == "none";

    /// <summary>The active submodules of a commit that have no work tree yet.</summary>
    public List<Module> ToBeCloned(ObjectId commit) => target.Submodules.Recurses
        ? lists.At(commit).Modules.FindAll(
            module => IsActive(module) && !IsLeftOut(module) && !module.IsPopulatedIn(target.Plan.Path))
        : [];

    /// <summary>Whether a submodule that is checked out belongs where it is in the commit too.</summary>
    public bool Keeps(Module module, ObjectId commit)
    {
        var isFresh = target.Submodules.FreshSettings is not null;
        if ((isFresh && !target.Submodules.Recurses) || !lists.HasGitlink(commit, module.Path))
        {
            return false;
        }

        // A mistake in .gitmodules removes nothing: the gitlink decides, unless another submodule has taken the path.
        return lists.At(commit).Modules.Find(next => next.Path == module.Path) is not { } described ||
            (described.Name == module.Name && (!isFresh || IsActive(described)));
    }
}
