using GitClone.Core.Cloning.Local;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Checking;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Inspecting;

/// <summary>
/// Reads the files without which a repository can't be opened. Where one is damaged, it goes by what the folder holds,
/// so that the rest can still be checked.
/// </summary>
internal sealed class GitDirectoryCheck
{
    private static readonly string[] Switches = ["core.bare", "core.filemode", "core.symlinks", "core.ignorecase"];

    public GitDirectoryCheck(string gitDirectory, ConfigLoader configs)
    {
        CommonDirectory = GitFile.ReadPath(Path.Join(gitDirectory, "commondir")) ?? gitDirectory;
        Format = ReadConfig(configs) ?? DamagedConfig.GuessFormat(CommonDirectory);
        Shallow = ReadShallow();
        if (!Directory.Exists(ObjectsDirectory))
        {
            var message = $"The folder '{ObjectsDirectory}' is missing.";
            Problems.Add(new Problem(ProblemKind.Layout, ObjectsDirectory, message));
        }

        RefCheck.GitDirectories(CommonDirectory).ForEach(CheckWorkTree);
        foreach (var directory in Alternates.Expand([ObjectsDirectory]))
        {
            CheckAlternates(directory);
        }
    }

    public List<Problem> Problems { get; } = [];

    public string CommonDirectory { get; }

    public string ObjectsDirectory => Path.Join(CommonDirectory, "objects");

    public RepositoryFormat Format { get; }

    /// <summary>The user's settings and the repository's. Empty where the repository's can't be read.</summary>
    public GitConfig Settings { get; private set; } = GitConfig.Empty;

    public HashSet<ObjectId> Shallow { get; }

    public bool IsPartial { get; private set; }

    public bool IsMirror { get; private set; }

    private RepositoryFormat? ReadConfig(ConfigLoader configs)
    {
        var path = Path.Join(CommonDirectory, "config");
        try
        {
            var own = GitConfig.Parse(PlainFile.Read(path), path);
            if (own.Entries.Count == 0)
            {
                Problems.Add(Problem.InFile(ProblemKind.Config, path, "is missing or empty"));
                return null;
            }

            // git refuses to work where one of these is no boolean, and reading it throws here too.
            Array.ForEach(Switches, key => own.GetBool(key));
            var format = RepositoryFormat.Read(own, CommonDirectory);
            Settings = configs.Load(new ConfigScope(CommonDirectory, own.Entries, null));
            var remotes = Settings.Subsections("remote");
            IsMirror = own.GetBool("core.bare") == true &&
                remotes.Any(name => Settings.GetBool($"remote.{name}.mirror") == true);
            IsPartial = own.Get("extensions.partialclone") is not null || remotes.Any(name =>
                Settings.GetBool($"remote.{name}.promisor") == true ||
                Settings.Get($"remote.{name}.partialclonefilter") is not null);
            return format;
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            // The parser's message could quote a line, and with it a password.
            Problems.Add(Problem.InFile(ProblemKind.Config, path, "is not valid git configuration"));
            return null;
        }
    }

    private HashSet<ObjectId> ReadShallow()
    {
        try
        {
            var commits = ShallowFile.Read(CommonDirectory);
            if (commits.All(commit => commit.Format == Format.Objects))
            {
                return commits;
            }
        }
        catch (Exception error) when (Problem.IsDamage(error))
        {
            // It is reported below, like a list of ids of the wrong length.
        }

        Problems.Add(Problem.InFile(ProblemKind.Shallow, Path.Join(CommonDirectory, "shallow"), "is damaged"));
        return [];
    }

    private void CheckWorkTree(string gitDirectory)
    {
        // With files, HEAD is checked as a ref. With a reftable, the file only marks the folder as a repository.
        var head = Path.Join(gitDirectory, "HEAD");
        if (Format.Refs == RefFormat.Reftable &&
            LooseRef.Read(head, RefName.Head)?.Target?.StartsWith("refs/"u8) != true)
        {
            Problems.Add(Problem.InFile(ProblemKind.Head, head, "is damaged or missing"));
        }

        var link = Path.Join(gitDirectory, "commondir");
        var leadsBack = Directory.Exists(GitFile.ReadPath(link)) &&
            RepositoryLayout.IsSameFolder(GitFile.ReadPath(link)!, CommonDirectory);
        if (gitDirectory != CommonDirectory && !leadsBack)
        {
            Problems.Add(Problem.InFile(ProblemKind.Layout, link, "is damaged or missing"));
        }
    }

    private void CheckAlternates(string objectsDirectory)
    {
        var path = Path.Join(objectsDirectory, "info", "alternates");
        if (PlainFile.Read(path).Contains((byte)0))
        {
            Problems.Add(Problem.InFile(ProblemKind.Alternates, path, "is damaged"));
        }

        foreach (var absent in Alternates.Read(objectsDirectory).Where(folder => !Directory.Exists(folder)))
        {
            var fault = $"names the folder '{ServerText.Clean(absent)}', which is missing";
            Problems.Add(Problem.InFile(ProblemKind.Alternates, path, fault));
        }
    }
}
