using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Checking;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Healing;

/// <summary>
/// Makes the refs and HEAD readable again, and gives back the values that reflogs or the inventory know.
/// </summary>
internal sealed class RefRepair(Damage damage, ReflogPolicy reflog)
{
    private readonly Repository _repository = damage.Repository;
    private readonly IRefStore _refs = damage.Repository.Refs;

    public void Run()
    {
        if (damage.Inventory is { HadRefTable: true } && !Inventory.HasRefTable(_repository))
        {
            damage.State.Mark(Marker.RefsDamaged);
            damage.Report("The file that lists the refs was lost.");
        }

        _refs.Salvage(NoteDamagedFile);
        foreach (var path in RefCheck.DamagedRootRefs(_repository.GitDirectory, _repository.Format))
        {
            damage.Aside.Move(path);
            damage.Report($"The unreadable file {Path.GetFileName(path)} was removed.");
        }

        if (damage.State.IsMarked(Marker.RefsDamaged) || damage.UnreadableRefs.Count > 0)
        {
            damage.DistrustHistory();
        }

        Write(new LostRefs(damage).Find());
        damage.UnreadableRefs = [.. damage.UnreadableRefs.Where(name => _refs.Read(name) is null)];
        RestoreHead();
        damage.State.Unmark(Marker.RefsDamaged);
    }

    /// <summary>For the end of a run, when a branch that was only lost has been fetched again.</summary>
    public void DeleteDanglingRemoteHeads()
    {
        List<ByteString> names =
        [
            .. _refs.ListStored().Where(entry => entry.Name.StartsWith(RefName.Remotes) &&
                entry.Target is { } target && _refs.Read(target) is null).Select(entry => entry.Name),
        ];
        if (names.Count > 0)
        {
            _refs.Commit(new RefTransaction { Deleted = names, Message = "repair" }, reflog);
            damage.Report($"Refs that named a branch which is gone were deleted: {ServerText.List(names)}.");
        }
    }

    private void NoteDamagedFile(string path, ByteString? name)
    {
        if (name is { } unreadable)
        {
            damage.UnreadableRefs = [.. damage.UnreadableRefs.Union([unreadable])];
        }
        else
        {
            damage.State.Mark(Marker.RefsDamaged);
        }

        damage.Aside.Copy(path);
        damage.Report("Damaged ref files were replaced.");
    }

    private void Write(List<RefEntry> restored)
    {
        if (restored.Count > 0)
        {
            damage.DistrustHistory();
            _refs.Commit(new RefTransaction { Logged = restored, Message = "repair" }, reflog);
            damage.Report($"Lost refs were restored: {ServerText.List(restored.ConvertAll(entry => entry.Name))}.");
        }
    }

    private void RestoreHead()
    {
        var path = Path.Join(_repository.GitDirectory, "HEAD");
        if (_repository.RefFormat == RefFormat.Reftable &&
            LooseRef.Read(path, RefName.Head)?.Target != RefName.Unfinished)
        {
            AtomicFile.Write(path, [.. "ref: "u8, .. RefName.Unfinished, (byte)'\n']);
            damage.Report("The file HEAD was made anew.");
        }

        var head = _refs.Read(RefName.Head);
        var isCutShort = _repository.RefFormat == RefFormat.Files && head is { Id.IsZero: true } &&
            new FileInfo(path).LinkTarget is null && PlainFile.Read(path) is not [.., (byte)'\n'];
        if (head is null || isCutShort || !(head.Target is { } target ? RefName.IsValid(target.Span) : !head.Id.IsZero))
        {
            var restored = GuessHead();
            _refs.Commit(new RefTransaction { Logged = [restored], Message = "repair" }, reflog);
            damage.Report($"HEAD was lost, and now names {BranchName.Short(restored.Target) ?? $"{restored.Id}"}.");
        }
    }

    // The reflog knows the commit. Of the branches that name it, the one that the last run left is the likeliest.
    private RefEntry GuessHead()
    {
        var recorded = damage.Inventory?.Branch;
        var branches = _refs.ReadAll().Where(entry => entry.Name.StartsWith(RefName.Branches))
            .OrderBy(entry => entry.Name != recorded)
            .ThenBy(entry => BranchName.Short(entry.Name) is not ("main" or "master")).ToList();
        if (!RepositoryLayout.IsBare(_repository) && _refs.ReadReflog(RefName.Head) is [var last, ..])
        {
            var wasDetached = damage.Inventory is { Branch: null };
            return new RefEntry(
                RefName.Head, last, null, wasDetached ? null : branches.Find(each => each.Id == last)?.Name);
        }

        var branch = recorded ?? branches.FirstOrDefault()?.Name ?? BranchName.Full("main");
        return new RefEntry(RefName.Head, _refs.Read(branch)?.Id ?? ObjectId.Zero(_repository.Format), null, branch);
    }
}
