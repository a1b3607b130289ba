using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>
/// The settings in a clone's own config that can leave LFS pointers where a fresh clone has files. An earlier job may
/// have put them there, as 'git lfs install --local --skip-smudge' does.
/// </summary>
internal static class LfsOverrides
{
    private static readonly string[] FilterCommands = ["filter.lfs.process", "filter.lfs.smudge"];
    private static readonly string[] Limits = ["lfs.fetchInclude", "lfs.fetchExclude", "lfs.skipDownloadErrors"];

    /// <summary>Gives them the values of a fresh clone.</summary>
    public static void Remove(ClonePlan plan, GitConfig own, ConfigEdits edits)
    {
        foreach (var key in Removable(plan, own))
        {
            edits.Set(key, plan.SavedConfig.GetAll(key));
        }
    }

    /// <summary>The keys that a reset by the clone's options takes back. A bare clone has no files to fill.</summary>
    public static List<string> Removable(ClonePlan plan, GitConfig own)
    {
        if (!plan.ChecksOut)
        {
            return [];
        }

        List<string> keys = [.. Limits, "lfs.url", plan.RemoteKey("lfsurl")];
        if (FilterCommands.Any(key => IsChanged(key) && LfsSettings.LeavesPointers(own.Get(key))))
        {
            // git fails on a filter that is required and has lost its commands, so the whole filter goes.
            keys.AddRange([.. FilterCommands, "filter.lfs.clean", "filter.lfs.required"]);
        }

        return keys.FindAll(IsChanged);

        bool IsChanged(string key) => own.Get(key) is { } value && value != plan.SavedConfig.Get(key);
    }

    /// <summary>For a reset that has left pointers. Null if a fresh clone would have had the same settings.</summary>
    /// <param name="settings">Those under which the files were written.</param>
    public static string? ExplainPointers(IReadOnlyList<ByteString> pointers, ClonePlan plan, GitConfig settings)
    {
        var keys = FilterCommands.Where(key => LfsSettings.LeavesPointers(settings.Get(key))).Concat(Limits)
            .Where(key => settings.Get(key) != plan.Settings.Get(key)).ToList();
        return keys.Count == 0
            ? null
            : $"The clone's own config sets {string.Join(", ", keys)}, and these files are left as LFS pointers: " +
                $"{ServerText.List(pointers)}. Remove that from its config to get their content.";
    }
}
