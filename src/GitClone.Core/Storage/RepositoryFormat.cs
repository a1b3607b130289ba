using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Storage;

/// <summary>What core.repositoryFormatVersion and extensions.* say about how a repository is stored.</summary>
internal sealed record RepositoryFormat(ObjectFormat Objects, RefFormat Refs)
{
    /// <summary>Throws UnsupportedByServer for a format that would be misread.</summary>
    public static RepositoryFormat Read(GitConfig config, string gitDirectory)
    {
        if (Obstacle(config) is { } obstacle)
        {
            throw new CloneException(
                ErrorId.UnsupportedByServer,
                $"The repository in '{gitDirectory}' uses {obstacle}, which GitClone cannot read. " +
                "Update GitClone, or reach the repository through a git server.");
        }

        return new RepositoryFormat(
            ObjectFormats.Parse(config.Get("extensions.objectformat") ?? "sha1"),
            config.Get("extensions.refstorage") == "reftable" ? RefFormat.Reftable : RefFormat.Files);
    }

    /// <summary>
    /// The version or extension that is not understood, if any. Version 0 ignores unknown extensions.
    /// </summary>
    public static string? Obstacle(GitConfig config)
    {
        var version = config.GetInteger("core.repositoryformatversion") ?? 0;
        if (version > 1)
        {
            return $"format version {version}";
        }

        if (config.Get("extensions.refstorage") is not (null or "files" or "reftable"))
        {
            return "an unknown extensions.refStorage";
        }

        for (var at = 0; version == 1 && at < config.Entries.Count; at++)
        {
            var key = config.Entries[at].Key;
            if (ConfigKey.IsInSection(key, "extensions") && !IsKnown(key["extensions.".Length..]))
            {
                return $"the unknown {ConfigKey.Display(key)}";
            }
        }

        return null;
    }

    public void Write(ConfigEditor config)
    {
        SetOrUnset(config, "extensions.objectformat", Objects == ObjectFormat.Sha1 ? null : Objects.GitName());
        SetOrUnset(config, "extensions.refstorage", Refs == RefFormat.Files ? null : "reftable");
        config.Set("core.repositoryformatversion", Objects == ObjectFormat.Sha1 && Refs == RefFormat.Files ? "0" : "1");
    }

    private static void SetOrUnset(ConfigEditor config, string key, string? value)
    {
        if (value is null)
        {
            config.Unset(key);
        }
        else
        {
            config.Set(key, value);
        }
    }

    private static bool IsKnown(string extension) => extension is
        "noop" or "noop-v1" or "objectformat" or "compatobjectformat" or "refstorage" or "partialclone" or
        "preciousobjects" or "worktreeconfig" or "relativeworktrees" or "submodulepathconfig";
}
