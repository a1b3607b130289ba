using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Refs.Reftable;

namespace GitClone.Core.Storage;

/// <summary>A repository's config that can't be used as it is, with what can still be read of it.</summary>
/// <param name="Lines">Its complete lines up to the damage.</param>
internal sealed record DamagedConfig(byte[] Lines, RepositoryFormat Format, bool IsBare)
{
    /// <summary>Null where the config is sound.</summary>
    public static DamagedConfig? Find(string commonDirectory, bool hasWorkTree)
    {
        var content = PlainFile.Read(Path.Join(commonDirectory, "config"));
        if (TryParse(content) is { } config && !IsCutShort(content, config) &&
            (config.Get("core.repositoryformatversion") is not null || HasUrl(config)) &&
            (config.Get("extensions.refstorage") is not null || !HasReftable(commonDirectory) || HasUrl(config)))
        {
            return null;
        }

        var lines = CompleteLines(content);
        while (TryParse(lines) is null)
        {
            lines = CompleteLines(lines.AsSpan(..^1));
        }

        return new DamagedConfig(lines, GuessFormat(commonDirectory), !hasWorkTree);
    }

    /// <summary>What the repository's other files show.</summary>
    public static RepositoryFormat GuessFormat(string commonDirectory) => new(
        ObjectFormatOf(Path.Join(commonDirectory, "objects")),
        HasReftable(commonDirectory) ? RefFormat.Reftable : RefFormat.Files);

    public static GitConfig? TryParse(ReadOnlySpan<byte> content)
    {
        try
        {
            return content.Contains((byte)0) ? null : GitConfig.Parse(content, "config");
        }
        catch (CloneException error) when (error.Id == ErrorId.InvalidArgument)
        {
            return null;
        }
    }

    /// <summary>The readable lines, with the settings that a repository can't do without.</summary>
    public ConfigEditor ToEditor(string commonDirectory)
    {
        var config = ConfigEditor.Create(Path.Join(commonDirectory, "config"), Lines);
        var isVersion1 = config.Current.Get("core.repositoryformatversion") == "1";
        Format.Write(config);
        if (isVersion1)
        {
            config.Set("core.repositoryformatversion", "1");
        }

        config.Set("core.bare", IsBare ? "true" : "false");
        return config;
    }

    private static bool HasReftable(string commonDirectory) =>
        File.Exists(Path.Join(commonDirectory, "reftable", ReftableStack.ListName));

    private static bool HasUrl(GitConfig config) =>
        config.Subsections("remote").Any(name => config.Get($"remote.{name}.url") is not null);

    private static byte[] CompleteLines(ReadOnlySpan<byte> content) =>
        content[..(content.LastIndexOf((byte)'\n') + 1)].ToArray();

    // An editor may leave out the last line feed, so that alone is no sign. The line must also matter, or look cut.
    private static bool IsCutShort(byte[] content, GitConfig config)
    {
        if (content is [] or [.., (byte)'\n'])
        {
            return false;
        }

        var (key, value) = config.Entries is [.., var last] ? last : new ConfigEntry("", null);
        return TryParse(CompleteLines(content)) is not { } earlier || !HasUrl(earlier) ||
            value is null or "t" or "tr" or "tru" or "f" or "fa" or "fal" or "fals" ||
            (key.EndsWith(".fetch", StringComparison.Ordinal) && value.AsSpan().Count('*') != 2 &&
                value is ['+', ..]) ||
            (key.EndsWith(".partialclonefilter", StringComparison.Ordinal) && value is not "blob:none");
    }

    private static ObjectFormat ObjectFormatOf(string objects)
    {
        var packs = Path.Join(objects, "pack");
        var names = Directory.Exists(packs) ? Directory.EnumerateFiles(packs, "pack-*") : [];
        var ids = names.Select(path =>
            ObjectId.TryParse(Path.GetFileNameWithoutExtension(path)["pack-".Length..], out var id)
                ? id : (ObjectId?)null);
        return ids.Concat(LooseObjects.Files(objects).Select(file => file.Id)).FirstOrDefault(id => id is not null)
            ?.Format ?? ObjectFormat.Sha1;
    }
}
