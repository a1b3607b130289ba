using GitClone.Core.Cloning.Steps;
using GitClone.Core.Packs;
using GitClone.Core.Packs.Bundles;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Primers;

/// <summary>
/// Puts the objects of each -Seed on loan. The clone keeps those that it reaches, and no trace of the seed.
/// </summary>
internal static class Seeds
{
    public static void Borrow(CloneSite site)
    {
        foreach (var seed in site.Plan.Options.Seed)
        {
            Primer.Try(site, "seed", seed, () => Borrow(site, seed));
        }
    }

    private static void Borrow(CloneSite site, string seed)
    {
        var url = GitUrl.Parse(seed, site.Operation.Host);
        if (url.LocalPath is { } folder && Repository.FindSource(folder) is { } repository)
        {
            SafeDirectory.Ensure(repository, site.Services.Configs.Load(), site.Operation.Host);
            Primer.EnsureFormat(site, repository.Format);
            EnsureIntact(repository, site.Operation);
            site.Inbox.Borrow(repository.ObjectsDirectory, LocalSources.TipsOf(repository));
            return;
        }

        using var file = Primer.Open(site, url);
        if (!Primer.StartsWith(file, start => start.StartsWith(PackFile.Signature)))
        {
            Primer.EnsureFormat(site, BundleHeader.Read(file).Format);
        }

        var pack = site.Inbox.Borrow(file);
        site.Inbox.BytesReused += url.LocalPath is null ? 0 : pack.UsefulBytes;
    }

    // Damage that showed only when the objects are copied would end the clone.
    private static void EnsureIntact(Repository repository, Operation operation)
    {
        operation.Observer.Progress(new ProgressReport(ClonePhase.Verifying));
        using var objects = new ObjectStore(repository.ObjectsDirectory, repository.Format, operation.Cancellation);
        if (objects.FindDamagedFile() is { } path)
        {
            throw CloneException.Corrupt($"The file '{path}' does not match its checksum.");
        }
    }
}
