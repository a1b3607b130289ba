using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.State;

/// <summary>Writes changes to config, config.worktree and info/sparse-checkout.</summary>
internal static class ConfigFiles
{
    /// <summary>The files are read anew, so what someone else has changed since the edits were made stays.</summary>
    public static void Write(ConfigEdits edits, Repository repository)
    {
        if (edits.Sparse is null && !edits.Edits.Any())
        {
            return;
        }

        var config = ConfigEditor.Open(Path.Join(repository.CommonDirectory, "config"));
        Apply(edits, config);
        RemoveFromWorkTreeConfig(edits, repository);
        if (edits.Sparse is { Cone: { } cone })
        {
            StartSparseCheckout(cone, config, repository);
        }
        else if (edits.Sparse is not null)
        {
            EndSparseCheckout(config, repository);
        }

        config.Save();
    }

    public static void Apply(ConfigEdits edits, ConfigEditor config)
    {
        foreach (var (key, values) in edits.Edits)
        {
            if (values is [var only])
            {
                config.Set(key, only);
                continue;
            }

            config.Unset(key);
            foreach (var value in values)
            {
                config.Add(key, value);
            }
        }
    }

    private static string WorkTreeConfigPath(Repository repository) =>
        Path.Join(repository.GitDirectory, "config.worktree");

    // A value in config.worktree would outlive its removal from config.
    private static void RemoveFromWorkTreeConfig(ConfigEdits edits, Repository repository)
    {
        var ofWorkTree = ConfigEditor.Open(WorkTreeConfigPath(repository));
        var removed = edits.Edits.Where(edit => edit.Values.Count == 0 && ofWorkTree.Current.Get(edit.Key) is not null)
            .ToList();
        if (removed.Count > 0)
        {
            removed.ForEach(edit => ofWorkTree.Unset(edit.Key));
            ofWorkTree.Save();
        }
    }

    private static void StartSparseCheckout(SparseCone cone, ConfigEditor config, Repository repository)
    {
        var ofWorkTree = ConfigEditor.Open(WorkTreeConfigPath(repository));
        foreach (var key in ConfigEdits.SparseKeys)
        {
            ofWorkTree.Set(key, "true");
        }

        cone.Save(repository.GitDirectory);
        ofWorkTree.Save();
        config.Set("extensions.worktreeConfig", "true");
    }

    private static void EndSparseCheckout(ConfigEditor config, Repository repository)
    {
        NativeFiles.DeleteFile(SparsePatterns.PathIn(repository.GitDirectory));
        var ofWorkTree = ConfigEditor.Open(WorkTreeConfigPath(repository));
        foreach (var key in ConfigEdits.SparseKeys.Append("index.sparse"))
        {
            config.Unset(key);
            ofWorkTree.Unset(key);
        }

        ofWorkTree.Save();
        if (ofWorkTree.Current.Entries.Count == 0 && !RepositoryLayout.HasLinkedWorkTrees(repository))
        {
            config.Unset("extensions.worktreeConfig");
            NativeFiles.DeleteFile(WorkTreeConfigPath(repository));
        }
    }
}
