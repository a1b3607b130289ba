namespace GitClone.Core.Storage.Repacking;

/// <param name="Size">The bytes of the pack file.</param>
internal sealed record StoredPack(string Path, long Size, long IndexSize, bool IsPromisor);

/// <summary>What maintenance may touch in objects/pack.</summary>
/// <param name="Packs">All but kept packs, cruft packs and those that a multi-pack-index names.</param>
/// <param name="Orphans">The paths of packs of which a killed run left only the index.</param>
internal sealed record PackListing(List<StoredPack> Packs, List<string> Orphans)
{
    /// <param name="ignoresMultiPackIndex">The caller deletes that index before any pack that it names.</param>
    public static PackListing Read(string commonDirectory, bool ignoresMultiPackIndex = false)
    {
        var folder = new DirectoryInfo(Path.Join(commonDirectory, "objects", "pack"));
        var files = folder.GetFiles("pack-*").ToDictionary(file => file.Name);
        var inMultiPackIndex = ignoresMultiPackIndex ? [] : MultiPackIndex.IndexNames(folder.FullName);
        var listing = new PackListing([], []);
        foreach (var index in files.Values.Where(file => file.Extension == ".idx"))
        {
            FileInfo? Companion(string extension) =>
                files.GetValueOrDefault(Path.ChangeExtension(index.Name, extension));

            // A cruft pack records when each of its objects may expire, which a new pack would forget.
            if ((Companion(".keep") ?? Companion(".mtimes")) is not null || inMultiPackIndex.Contains(index.Name))
            {
                continue;
            }

            if (Companion(".pack") is not { } pack)
            {
                // A run in another work tree may have moved the index in, and be about to add the pack.
                var mayBeArriving = DateTime.UtcNow - index.LastWriteTimeUtc < TimeSpan.FromHours(1) &&
                    Directory.Exists(Path.Join(commonDirectory, "worktrees"));
                listing.Orphans.AddRange(mayBeArriving ? [] : [Path.ChangeExtension(index.FullName, ".pack")]);
            }
            else if (!pack.Attributes.HasFlag(FileAttributes.ReparsePoint) || pack.LinkTarget is null)
            {
                listing.Packs.Add(new(pack.FullName, pack.Length, index.Length, Companion(".promisor") is not null));
            }
        }

        return listing;
    }
}
