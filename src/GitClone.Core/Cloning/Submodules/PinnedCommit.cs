using GitClone.Core.Cloning.Steps;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>Gets the commit that a submodule checks out, which need not be in the history of any branch.</summary>
internal static class PinnedCommit
{
    public static ObjectId Choose(SubmoduleRole role, Advertisement server)
    {
        if (role.TrackedBranch is not { } branch)
        {
            return role.Commit.Format == server.Format
                ? role.Commit
                : throw RevisionFetch.Absent(role.Commit.ToString());
        }

        return server.Find(branch)?.Id ?? throw RevisionFetch.Absent(branch);
    }

    /// <param name="completeTips">What has been fetched so far.</param>
    public static ObjectId Acquire(CloneSite site, SubmoduleRole role, IEnumerable<ObjectId> completeTips)
    {
        var commit = Choose(role, site.Source.Server);
        site.Source.TrustedTips.AddRange(completeTips);
        var depth = site.Plan.Options.ShallowSubmodules == true ? 1 : (int?)null;
        return RevisionFetch.Ensure(site, commit, depth, commit.ToString());
    }
}
