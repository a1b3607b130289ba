using GitClone.Core.Configuration;
using GitClone.Core.Storage;

namespace GitClone.Core.Cloning.Steps;

/// <summary>The settings that git writes into a new clone.</summary>
internal static class CloneConfig
{
    /// <summary>Those that are in effect during the fetch.</summary>
    public static void WriteEarly(ConfigEditor config, ClonePlan plan)
    {
        var options = plan.Options;
        foreach (var entry in options.Config)
        {
            config.Add(entry.Key, entry.Value ?? "true");
        }

        WriteSubmodules(config, plan);
        config.Set($"remote.{plan.Origin}.url", plan.Url);
        if (options.NoTags)
        {
            config.Set($"remote.{plan.Origin}.tagOpt", "--no-tags");
        }

        config.Save();
    }

    /// <summary>Those that depend on what was fetched.</summary>
    public static void WriteLate(ConfigEditor config, ClonePlan plan, RefSelection selection)
    {
        var remote = $"remote.{plan.Origin}.";
        if (selection.FetchRefspec is { } refspec && (plan.Options.Mirror || !plan.Options.Bare))
        {
            config.Add(remote + "fetch", refspec);
        }

        if (plan.Options.Mirror)
        {
            config.Set(remote + "mirror", "true");
        }

        if (plan.Filter is { } filter)
        {
            config.Set("core.repositoryformatversion", "1");
            config.Set(remote + "promisor", "true");
            config.Set(remote + "partialclonefilter", filter.Spec);
        }

        if (!plan.Options.Bare && RefDescriptions.ShortName(selection.Branch) is { } branch)
        {
            config.Set($"branch.{branch}.remote", plan.Origin);
            config.Set($"branch.{branch}.merge", selection.Branch!.Value.ToText());
            if (plan.Settings.Get("branch.autoSetupRebase") is "always" or "remote")
            {
                config.Set($"branch.{branch}.rebase", "true");
            }
        }

        if (plan.Options.Sparse)
        {
            WriteSparse(config, plan);
        }

        if (plan.Options.Submodule is not null)
        {
            LinkSubmodule(config, plan);
        }

        config.Save();
    }

    /// <summary>Both ways by relative paths, so that the superproject can be moved.</summary>
    public static void LinkSubmodule(ConfigEditor config, ClonePlan plan)
    {
        var workTree = Path.GetRelativePath(plan.GitDirectory, plan.Path);
        config.Set("core.worktree", workTree.Replace(Path.DirectorySeparatorChar, '/'));
        GitFile.Write(plan.Path, plan.GitDirectory, relative: true);
    }

    private static void WriteSubmodules(ConfigEditor config, ClonePlan plan)
    {
        var options = plan.Options;
        if (options is { RecurseSubmodules: true, Submodule: null })
        {
            foreach (var pathspec in options.SubmodulePath.DefaultIfEmpty("."))
            {
                config.Add("submodule.active", pathspec);
            }

            if (plan.Settings.GetBool("submodule.stickyRecursiveClone") == true)
            {
                config.Add("submodule.recurse", "true");
            }

            if (options.Reference.Count + options.ReferenceIfAble.Count > 0)
            {
                config.Add("submodule.alternateLocation", "superproject");
                config.Add("submodule.alternateErrorStrategy", options.Reference.Count > 0 ? "die" : "info");
            }
        }
    }

    private static void WriteSparse(ConfigEditor config, ClonePlan plan)
    {
        config.Set("extensions.worktreeConfig", "true");
        var workTreeConfig = ConfigEditor.Open(Path.Join(plan.GitDirectory, "config.worktree"));
        workTreeConfig.Set("core.sparseCheckout", "true");
        workTreeConfig.Set("core.sparseCheckoutCone", "true");
        workTreeConfig.Save();
        new Checkout.SparseCone(plan.Options.SparsePath, ignoreCase: false).Save(plan.GitDirectory);
    }
}
