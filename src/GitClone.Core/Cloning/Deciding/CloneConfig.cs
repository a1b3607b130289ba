using System.Globalization;
using GitClone.Core.Checkout;
using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>The settings that git clone writes.</summary>
internal sealed class CloneConfig(ClonePlan plan, ConfigEdits edits)
{
    /// <summary>The filter of a partial clone. It keeps that for good, because its history depends on it.</summary>
    public static ObjectFilter? FilterOf(ClonePlan plan, GitConfig own)
    {
        var isPartial = own.GetBool(plan.RemoteKey("promisor")) == true ||
            own.Get("extensions.partialClone") is not null;
        return own.Get(plan.RemoteKey("partialCloneFilter")) is { } spec ? ObjectFilter.Parse(spec)
            : isPartial ? ObjectFilter.NoBlobs
            : null;
    }

    /// <summary>Whether the clone is sparse with exactly the folders of -SparsePath.</summary>
    public static bool HasSparseFolders(ClonePlan plan, CloneSnapshot clone) =>
        IsSparse(clone.Own) && clone.SparsePatterns.Span.SequenceEqual(ConeOf(plan).Format());

    /// <summary>-Config of a reset. A new clone has these values already, perhaps beside others.</summary>
    public void SetGiven()
    {
        foreach (var given in plan.Options.Config.GroupBy(entry => ConfigKey.Normalize(entry.Key)))
        {
            List<string> values = [.. given.Select(entry => entry.Value ?? "true")];
            if (values.Except(edits.GetAll(given.Key)).Any())
            {
                edits.Set(given.First().Key, values);
            }
        }
    }

    /// <summary>The settings that are in effect during a clone's fetch.</summary>
    public void SetOptions()
    {
        var options = plan.Options;
        var recurses = options is { RecurseSubmodules: true, Submodule: null };
        SetBesideGiven("submodule.active", recurses ? options.SubmodulePath.DefaultIfEmpty(".") : []);
        if (recurses && plan.Settings.GetBool("submodule.stickyRecursiveClone") == true)
        {
            SetBesideGiven("submodule.recurse", "true");
        }

        var hasReferences = recurses && options.Reference.Count + options.ReferenceIfAble.Count > 0;
        var strategy = options.Reference.Count > 0 ? "die" : "info";
        SetBesideGiven("submodule.alternateLocation", hasReferences ? ["superproject"] : []);
        SetBesideGiven("submodule.alternateErrorStrategy", hasReferences ? [strategy] : []);
        SetUrl();
        var tagOpt = plan.RemoteKey("tagOpt");
        edits.Set(tagOpt, options.NoTags ? ["--no-tags"] : plan.SavedConfig.GetAll(tagOpt));
    }

    /// <summary>A header may hold the old host's token, and pushes must not go to the old repository.</summary>
    public void ForgetOtherRemote()
    {
        string[] keys = plan is { TakesOver: true, ReplacedUrl: not null }
            ? ["http.extraHeader", plan.RemoteKey("pushurl")]
            : [];
        Array.ForEach(keys, key => edits.Set(key, plan.SavedConfig.GetAll(key)));
    }

    /// <summary>A password that git stored in the URL may be what lets the command in, so it stays.</summary>
    public void SetUrl()
    {
        var key = plan.RemoteKey("url");
        var urls = edits.GetAll(key);
        if (plan.SavedConfig.Get(key) is not null)
        {
            edits.Set(key, plan.Url);
        }
        else if (urls is not [var first, ..] || GitUrl.WithoutUser(first) != GitUrl.WithoutUser(plan.Url))
        {
            // Further URLs serve pushes.
            edits.Set(key, [plan.Url, .. urls.Skip(1)]);
        }
    }

    public void SetRemote(RefSelection selection, ObjectFilter? filter)
    {
        var refspec = plan.Options.Mirror || !plan.Options.Bare ? selection.FetchRefspec : null;
        SetBesideGiven(plan.RemoteKey("fetch"), refspec is null ? [] : [refspec]);
        SetBesideGiven(plan.RemoteKey("mirror"), plan.Options.Mirror ? ["true"] : []);
        if (filter is not null && filter.Spec == plan.Filter?.Spec)
        {
            edits.Set("core.repositoryformatversion", "1");
            edits.Set(plan.RemoteKey("promisor"), "true");
            edits.Set(plan.RemoteKey("partialclonefilter"), filter.Spec);
        }
    }

    public void SetSparseCheckout(CloneSnapshot clone)
    {
        if (plan.Options.Sparse && !HasSparseFolders(plan, clone))
        {
            edits.Sparse = new SparseEdit(ConeOf(plan));
        }
        else if (!plan.Options.Sparse && !IsSparse(plan.Settings) && IsSparse(clone.Own))
        {
            edits.Sparse = new SparseEdit(null);
        }
    }

    public void SetUpstream(ByteString? fullName)
    {
        if (!plan.Options.Bare && BranchName.Short(fullName) is { } branch)
        {
            edits.Set($"branch.{branch}.remote", plan.Origin);
            edits.Set($"branch.{branch}.merge", fullName!.Value.ToText());
            if (plan.Settings.Get("branch.autoSetupRebase") is "always" or "remote")
            {
                edits.Set($"branch.{branch}.rebase", "true");
            }
        }
    }

    /// <summary>A bundle list with creation tokens serves later fetches too.</summary>
    public void SetBundleList(ulong creationToken, string address)
    {
        edits.Set("fetch.bundleCreationToken", creationToken.ToString(CultureInfo.InvariantCulture));
        edits.Set("fetch.bundleURI", SecretSettings.Storable(address));
    }

    /// <summary>The path is relative, so that the superproject can be moved.</summary>
    public void SetSubmoduleWorkTree() => edits.Set(
        "core.worktree", Path.GetRelativePath(plan.GitDirectory, plan.Path).Replace(Path.DirectorySeparatorChar, '/'));

    /// <summary>Under a refspec such as a mirror's, 'git remote update --prune' would delete refs/kept.</summary>
    public void ProtectKeptRefs()
    {
        var refspecs = edits.GetAll(plan.RemoteKey("fetch"));
        ByteString anyKept = "refs/kept/time/ref"u8;
        if (!refspecs.Contains(KeptRefs.ProtectingRefspec) &&
            refspecs.Select(Refspec.Parse).Any(refspec => !refspec.Excludes && refspec.Covers(anyKept)))
        {
            edits.Set(plan.RemoteKey("fetch"), [.. refspecs, KeptRefs.ProtectingRefspec]);
        }
    }

    private static bool IsSparse(GitConfig config) => config.GetBool("core.sparseCheckout") == true;

    private static SparseCone ConeOf(ClonePlan plan) => new(plan.Options.SparsePath, ignoreCase: false);

    // The key gets the values of the template and -Config plus these, and loses all others.
    private void SetBesideGiven(string key, params IEnumerable<string> values) =>
        edits.Set(key, [.. plan.SavedConfig.GetAll(key), .. values]);
}
