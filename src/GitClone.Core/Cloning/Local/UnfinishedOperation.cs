using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Local;

/// <summary>A merge, rebase, 'git am', cherry-pick, revert or bisect that git has begun in a work tree.</summary>
/// <param name="Sign">The file, folder or ref that shows it.</param>
/// <param name="Branch">The branch that a rebase or bisect has left, and would return to.</param>
/// <param name="Commits">The commits that only its state may name, each under a name to save it by.</param>
internal sealed record UnfinishedOperation(string Sign, ByteString? Branch, IReadOnlyList<RefEntry> Commits)
{
    private const int MaxFileLength = 1 << 20;

    /// <summary>In the git directory. With reftable, some of the names in capitals are refs instead of files.</summary>
    public static IReadOnlyList<string> Signs { get; } =
        ["MERGE_HEAD", "CHERRY_PICK_HEAD", "REVERT_HEAD", "BISECT_LOG", "rebase-merge", "rebase-apply", "sequencer"];

    private static (string Source, string Name)[] CommitSources =>
    [
        ("rebase-merge/orig-head", "ORIG_HEAD"), ("rebase-apply/orig-head", "ORIG_HEAD"),
        ("sequencer/head", "ORIG_HEAD"), ("BISECT_START", "ORIG_HEAD"),
        ("rebase-merge/autostash", "autostash"), ("rebase-apply/autostash", "autostash"),
        ("MERGE_AUTOSTASH", "autostash"), ("MERGE_HEAD", "MERGE_HEAD"), ("CHERRY_PICK_HEAD", "CHERRY_PICK_HEAD"),
        ("REVERT_HEAD", "REVERT_HEAD"),
    ];

    /// <summary>Null where the repository is at rest.</summary>
    public static string? FindSign(Repository repository) => Signs.FirstOrDefault(
        sign => Path.Exists(Path.Join(repository.GitDirectory, sign)) || ReadFromTable(repository, sign) is not null);

    /// <summary>Null where the repository is at rest.</summary>
    public static UnfinishedOperation? Read(Repository repository)
    {
        // A squash merge has no MERGE_HEAD, but leaves its message and perhaps an autostash.
        string[] ofSquash = ["SQUASH_MSG", "MERGE_AUTOSTASH"];
        var sign = FindSign(repository) ?? Array.Find(ofSquash, name => Lines(repository, name).Length > 0);
        if (sign is null)
        {
            return null;
        }

        var commits = ReadCommits(repository).Concat(OwnRefs(repository)).DistinctBy(entry => entry.Id);
        return new UnfinishedOperation(sign, ReadBranch(repository), [.. commits]);
    }

    /// <summary>The marks of a bisect, and the labels of a rebase.</summary>
    public static IEnumerable<RefEntry> OwnRefs(Repository repository) => repository.Refs.ReadAll()
        .Where(entry => entry.Name.StartsWith("refs/bisect/"u8) || entry.Name.StartsWith("refs/rewritten/"u8));

    public static RefEntry? ReadFromTable(Repository repository, string name) =>
        repository.RefFormat == RefFormat.Reftable ? repository.Refs.Read(ByteString.FromText(name)) : null;

    private static List<RefEntry> ReadCommits(Repository repository)
    {
        List<RefEntry> commits = [];
        foreach (var (source, name) in CommitSources)
        {
            foreach (var line in Lines(repository, source))
            {
                if (ObjectId.TryParse(line, out var id) && id.Format == repository.Format)
                {
                    var namesakes = commits.Count(other => other.Name.ToText().Split('-')[0] == name);
                    commits.Add(new(ByteString.FromText(namesakes == 0 ? name : $"{name}-{namesakes + 1}"), id));
                }
            }
        }

        return commits;
    }

    private static ByteString? ReadBranch(Repository repository)
    {
        var names = Lines(repository, "BISECT_START").Select(BranchName.Full)
            .Concat(Lines(repository, "rebase-merge/head-name").Select(ByteString.FromText))
            .Concat(Lines(repository, "rebase-apply/head-name").Select(ByteString.FromText));
        return names.Where(name => name.StartsWith(RefName.Branches)).Select(repository.Refs.Read)
            .FirstOrDefault(branch => branch is not null)?.Name;
    }

    private static string[] Lines(Repository repository, string name) => ReadFromTable(repository, name) is { } entry
        ? [entry.Id.ToString()]
        : Encoding.UTF8.GetString(PlainFile.Read(Path.Join(repository.GitDirectory, name), MaxFileLength))
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
}
