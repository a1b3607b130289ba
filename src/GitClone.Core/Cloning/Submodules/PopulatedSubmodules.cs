using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Refs;
using GitClone.Core.Objects;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Looks at the submodules that have a work tree. It changes nothing and needs no connection.</summary>
internal static class PopulatedSubmodules
{
    public static bool IsPopulated(Module module, string superproject)
    {
        try
        {
            return Path.Exists(Path.Join(SubmodulePlanner.FolderOf(module, superproject), ".git"));
        }
        catch (CloneException)
        {
            // What lies behind a link is not this clone's to remove.
            return false;
        }
    }

    public static Repository? Open(string folder) => Repository.TryOpen(Path.Join(folder, ".git"));

    /// <summary>Those that the commit of the repository in this folder names.</summary>
    public static List<Module> In(string folder, ObjectId commit, IObjectSource objects) =>
        new ModuleLists(objects, _ => null).AtEarlier(commit).FindAll(inner => IsPopulated(inner, folder));

    /// <summary>Throws UpdateBlocked if the submodule, or one inside it, is in a merge, a rebase or the like.</summary>
    public static void EnsureAtRest(Module module, string superproject)
    {
        var folder = IsPopulated(module, superproject) ? SubmodulePlanner.FolderOf(module, superproject) : null;
        if (folder is null || Open(folder) is not { } repository)
        {
            return;
        }

        try
        {
            HeadUpdate.EnsureAtRest(repository);
            WorkTreeSummary.EnsureMerged(repository);
            if (RefSnapshot.ReadHead(repository) is { Id.IsZero: false } head)
            {
                using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format);
                In(folder, head.Id, objects).ForEach(inner => EnsureAtRest(inner, folder));
            }
        }
        catch (CloneException error) when (error.Id == ErrorId.UpdateBlocked)
        {
            throw Inside(module, error);
        }
        catch (CloneException)
        {
            // A damaged submodule is reported by its own pass, and must not stop the others.
        }
    }

    public static CloneException Inside(Module module, CloneException error) =>
        new(error.Id, $"Submodule '{module.Path}': {error.Message}");
}
