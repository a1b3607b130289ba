using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Healing;

/// <summary>Restores the folders and the config without which git does not take a folder for a repository.</summary>
internal sealed class LayoutRepair(Damage damage, ClonePlan plan)
{
    public void Run(GitConfig userSettings)
    {
        var repository = damage.Repository;
        if (RepositoryInitializer.RestoreFolders(repository))
        {
            damage.Report("Empty folders that git needs were made anew.");
        }

        if (!repository.HasDamagedConfig)
        {
            return;
        }

        // The filter or the alternates that the history relied on may be forgotten.
        damage.DistrustHistory();
        var ofWorkTree = Path.Join(repository.GitDirectory, "config.worktree");
        if (DamagedConfig.TryParse(PlainFile.Read(ofWorkTree)) is null)
        {
            damage.Aside.Move(ofWorkTree);
        }

        if (repository.DamagedConfig is { } damaged)
        {
            var path = Path.Join(repository.CommonDirectory, "config");
            if (PlainFile.Read(path).AsSpan().ContainsAnyExcept((byte)0))
            {
                damage.Aside.Copy(path);
            }

            var config = damaged.ToEditor(repository.CommonDirectory);
            RepositoryInitializer.WriteCore(config, userSettings, repository.CommonDirectory, damaged.IsBare);
            if (plan.Options.Submodule is not null)
            {
                RestoreRemote(config);
            }

            config.Save();
        }

        damage.Repository = Repository.TryOpenDamaged(repository.GitFilePath ?? repository.GitDirectory)!;
        damage.Report("The config was unreadable and was made anew, so settings of your own may be gone.");
    }

    // Any other clone with such a config is being reset, which writes its remote.
    private void RestoreRemote(ConfigEditor config)
    {
        var edits = new ConfigEdits(config.Current);
        if (edits.GetAll(plan.RemoteKey("url")).Count == 0)
        {
            new CloneConfig(plan, edits).SetUrl();
        }

        if (edits.GetAll(plan.RemoteKey("fetch")).Count == 0 && !plan.IsSingleBranch)
        {
            edits.Set(plan.RemoteKey("fetch"), $"+refs/heads/*:refs/remotes/{plan.Origin}/*");
        }

        ConfigFiles.Apply(edits, config);
    }
}
