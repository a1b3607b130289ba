using GitClone.Core.Checkout.Indexes;
using GitClone.Core.Checkout.Writing;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Checkout.Updating;

/// <summary>Adds to a plan what earlier runs left undone. None of it can block the update.</summary>
internal sealed class Repairs(UpdatePlan plan, UpdateInputs inputs, LocalContent content)
{
    /// <summary>
    /// Writes the paths that no checkout could write so far, the folders of submodules, and the LFS files whose
    /// pointers a killed run had removed already.
    /// </summary>
    public void AddAbsentPaths()
    {
        using var cursor = new FolderCursor(inputs.WorkTree);
        var candidates = UnchangedEntries(entry => entry.IsSubmodule
            ? CanCreateFolder(cursor, entry.Path)
            : (inputs.Move.RetriesMissing && entry.HasNoStatData) || (inputs.Move.IsResumed && MayBePointer(entry)));
        var written = new List<PathChange>();
        foreach (var entry in inputs.InTarget([.. candidates]))
        {
            var found = cursor.Status(entry.Path.Span);
            if (found.Kind == FileKind.Absent)
            {
                plan.Add(PathChange.Keeping(entry, found)).Writes = true;
            }
            else if (!LocalContent.HasSameStatData(entry.Status, found))
            {
                written.Add(PathChange.Keeping(entry, found));
            }
        }

        // A run that was killed before it wrote the index has made these files, so only their stat data is missing.
        foreach (var file in content.EqualToCheckout(written, inputs.Target))
        {
            plan.Add(file).HoldsNew = true;
        }
    }

    /// <summary>Gives LFS files that are still their unmodified pointers their content, where that is wanted.</summary>
    public void AddLfsContent()
    {
        if (inputs.Options.Lfs is null)
        {
            return;
        }

        using var cursor = new FolderCursor(inputs.WorkTree);
        var kept = plan.Changes.Where(change => change.HoldsNew && change.Failure is null);
        var pointers = UnchangedEntries(MayBePointer)
            .Concat(kept.Select(change => change.NextEntry!).Where(MayBePointer))
            .Where(entry => WorkTreeSummary.ReadPointer(cursor, entry.Path) is not null)
            .ToList();
        if (pointers.Count == 0)
        {
            return;
        }

        var root = inputs.Trees.ListPaths(inputs.Target, []).Root;
        var selection = new LfsSelection(inputs.Options, root, inputs.Objects, inputs.Operation);
        var wanted = inputs.InTarget(pointers.FindAll(entry => selection.Wants(entry.Path.Span))).ConvertAll(entry =>
            plan.Find(entry.Path) ?? PathChange.Keeping(entry, cursor.Status(entry.Path.Span)));
        foreach (var file in content.EqualToCheckout(wanted, inputs.Target))
        {
            var change = plan.Find(file.Path) ?? plan.Add(file);
            (change.Removes, change.Writes, change.MayFail, change.IsPointer) = (true, true, true, true);
            change.HoldsNew = false;
        }
    }

    private static bool CanCreateFolder(FolderCursor cursor, ByteString path) =>
        cursor.NearestAbove(path.Span, out var name).Status(name).Kind == FileKind.Absent;

    private bool MayBePointer(IndexEntry entry) =>
        entry is { IsRegularFile: true, Status.Size: < LfsPointer.TooLarge } && plan.IsLfs(entry.Path);

    private IEnumerable<IndexEntry> UnchangedEntries(Predicate<IndexEntry> match) => inputs.Index.Entries.Where(entry =>
        entry is { SkipsWorkTree: false, IsUnmerged: false, IsIntentToAdd: false } && match(entry) &&
        plan.Find(entry.Path) is null && !plan.Shadowed.Contains(entry.Path));
}
