using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Repacking;

namespace GitClone.Core.Cloning.Expiring;

/// <summary>Looks for signs that someone else needs objects which no root names yet.</summary>
internal static class OtherWriters
{
    /// <summary>Throws DestinationBusy.</summary>
    public static void EnsureNone(Repository repository)
    {
        var directories = RepositoryLayout.GitDirectories(repository);
        if (GitActivity.FindSign(repository.CommonDirectory, directories) is { } sign)
        {
            throw new CloneException(
                ErrorId.DestinationBusy,
                $"git seems to be working in the clone, since '{sign}' exists. If no git is running, delete that.");
        }

        var others = directories.Where(directory => !RepositoryLayout.IsSameFolder(directory, repository.GitDirectory));
        if (others.Select(StateFolder.Find).FirstOrDefault(found => found is not null) is { } unfinished)
        {
            throw new CloneException(
                ErrorId.DestinationBusy,
                $"A run in the work tree of '{unfinished}' is not finished. Wait for it, or update that work tree.");
        }
    }

    /// <summary>Reads the roots again, and throws DestinationBusy if the search may have missed something.</summary>
    /// <param name="filesWithGrace">The files whose objects the search took for roots.</param>
    public static void EnsureNoneSince(
        Repository repository, Expiry expiry, Roots roots, HashSet<string> filesWithGrace, Garbage garbage)
    {
        EnsureNone(repository);
        var files = ObjectFiles.Read(repository.ObjectsDirectory);
        bool IsNew(string path) => !filesWithGrace.Contains(path) && OwnFiles.HasGrace(path);
        var written = files.Packs.Where(IsNew).SelectMany(pack => ObjectFiles.IdsIn(pack, repository.Format))
            .Concat(files.Loose.Where(file => IsNew(file.Path)).Select(file => file.Id));
        var now = Roots.Read(repository, expiry);
        var added = now.All().Where(id => !roots.Contains(id));
        if (!written.Concat(added).All(garbage.IsNeeded.Invoke) || !now.Abbreviations.IsSubsetOf(roots.Abbreviations))
        {
            throw new CloneException(ErrorId.DestinationBusy, "git has written to the clone in the meantime.");
        }
    }
}
