using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Urls;

namespace GitClone.Core.Cloning.Submodules;

/// <summary>A submodule as .gitmodules describes it, with the commit that the tree records at its path.</summary>
internal sealed record Module(string Name, string Path, ObjectId Commit, GitConfig Settings)
{
    /// <summary>It is being removed, and the next commit puts something else in the place of its folder.</summary>
    public bool IsInTheWay { get; init; }

    /// <summary>Why this system can't have a folder for the name or the path, or null if it can.</summary>
    private string? Objection => OperatingSystem.IsWindows()
        ? $"{Name}/{Path}".Split('/', '\\').Select(part => WindowsNames.Objection(ByteString.FromText(part).Span))
            .FirstOrDefault(objection => objection is not null)
        : null;

    public string? Get(string setting) => Settings.Get(Key(setting));

    public string Key(string setting) => $"submodule.{Name}.{setting}";

    public string GitDirectoryIn(Repository superproject) =>
        System.IO.Path.GetFullPath(System.IO.Path.Join(superproject.GitDirectory, "modules", Name));

    /// <summary>Its folder. Throws UnsafeContent if the way there leads through a link.</summary>
    public string FolderIn(string superproject)
    {
        if (Objection is { } objection)
        {
            throw new CloneException(ErrorId.CheckoutFailed, $"Its name or path can't be a folder here. {objection}");
        }

        var folder = System.IO.Path.GetFullPath(Path, superproject);
        for (var part = folder; part.Length > superproject.Length; part = System.IO.Path.GetDirectoryName(part)!)
        {
            if (new FileInfo(part).LinkTarget is not null)
            {
                throw new CloneException(ErrorId.UnsafeContent, "Its path leads through a link. Remove the link.");
            }
        }

        return folder;
    }

    public bool IsPopulatedIn(string superproject)
    {
        try
        {
            return System.IO.Path.Exists(System.IO.Path.Join(FolderIn(superproject), ".git"));
        }
        catch (CloneException)
        {
            // What lies behind a link is not this clone's.
            return false;
        }
    }

    /// <summary>How its superproject names one of its refs: 'path:ref'. No ref has a colon in its name.</summary>
    public ByteString Qualify(ByteString name) =>
        ByteString.FromText(Path + (name.Span.Contains((byte)':') ? "/" : ":")) + name;

    public static List<ByteString> PathsOf(List<Module> modules) =>
        modules.ConvertAll(module => ByteString.FromText(module.Path));
}
