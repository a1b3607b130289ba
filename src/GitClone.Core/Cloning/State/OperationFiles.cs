using GitClone.Core.Cloning.Local;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.State;

/// <summary>Deletes the state of an <see cref="UnfinishedOperation"/> whose commits have been saved.</summary>
internal static class OperationFiles
{
    private static readonly string[] Companions =
    [
        "MERGE_MSG", "MERGE_MODE", "MERGE_RR", "MERGE_AUTOSTASH", "SQUASH_MSG", "AUTO_MERGE", "REBASE_HEAD",
        "BISECT_START", "BISECT_TERMS", "BISECT_NAMES", "BISECT_HEAD", "BISECT_EXPECTED_REV", "BISECT_ANCESTORS_OK",
        "BISECT_FIRST_PARENT", "BISECT_RUN",
    ];

    /// <summary>The signs go last, so that after a kill the next run still finds the operation.</summary>
    public static void Delete(Repository repository, IObjectSource objects, KeptRefs kept, ReflogPolicy reflog)
    {
        if (MailedPatches.Store(repository, objects, reflog) is { } patches)
        {
            kept.Save([patches]);
        }

        List<string> names = [.. Companions, .. UnfinishedOperation.Signs];
        var inTable = names.Select(name => UnfinishedOperation.ReadFromTable(repository, name)).OfType<RefEntry>();
        List<ByteString> refs = [.. UnfinishedOperation.OwnRefs(repository).Concat(inTable).Select(each => each.Name)];
        if (refs.Count > 0)
        {
            repository.Refs.Commit(new RefTransaction { Deleted = refs, Message = "reset" }, reflog);
        }

        foreach (var path in names.Select(name => Path.Join(repository.GitDirectory, name)).Where(Path.Exists))
        {
            NativeFiles.DeleteTree(path);
        }
    }
}
