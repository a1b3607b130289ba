using GitClone.Core.Cloning.Local;
using GitClone.Core.Cloning.State;
using GitClone.Core.Objects;
using GitClone.Core.Packs;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;
using GitClone.Core.Storage.Refs.Reftable;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Healing;

/// <summary>
/// What the last run left in a git directory. A file that has vanished leaves no other trace, so the next run compares.
/// Nothing depends on the record: without it, fewer kinds of damage are noticed early.
/// </summary>
/// <param name="Packs">
/// The paths of the packs, relative to the objects folder. Those of alternates are among them.
/// </param>
/// <param name="PromisorPacks">Those of the packs that had a .promisor file.</param>
/// <param name="OwnRefs">The refs that no remote can give back.</param>
internal sealed record Inventory(
    List<string> Packs, List<string> PromisorPacks, List<ObjectId> Shallow, List<RefEntry> OwnRefs)
{
    private const string FileName = "inventory";

    private static readonly StateFile File = new("gitclone-inventory", 1);

    /// <summary>The branch that HEAD named.</summary>
    public ByteString? Branch { get; init; }

    /// <summary>The refs were stored in packed-refs or a reftable.</summary>
    public bool HadRefTable { get; init; }

    public DateTime Written { get; init; }

    /// <summary>Null where there is none, or it is damaged itself.</summary>
    public static Inventory? Read(Repository repository)
    {
        try
        {
            return PlainFile.Read(PathIn(repository)) is [_, ..] content
                ? Parse(content) with { Written = System.IO.File.GetLastWriteTimeUtc(PathIn(repository)) }
                : null;
        }
        catch (CloneException)
        {
            return null;
        }
    }

    /// <summary>Throws NotResumable.</summary>
    public static Inventory Parse(ReadOnlySpan<byte> content) => File.Parse(content, fields => new Inventory(
        [.. fields["Pack"], .. fields["PromisorPack"]],
        [.. fields["PromisorPack"]],
        [.. fields["Shallow"].Select(ObjectId.Parse)],
        [
            .. fields["Ref"].Select(line => line.Split(' ', 2))
                .Select(parts => new RefEntry(ByteString.FromText(parts[^1]), ObjectId.Parse(parts[0]))),
        ])
    {
        Branch = fields["Branch"].FirstOrDefault() is { } branch ? ByteString.FromText(branch) : (ByteString?)null,
        HadRefTable = fields.Contains("RefTable"),
    });

    /// <summary>Records the repository as it is, unless the record says so already.</summary>
    public static void Write(Repository repository)
    {
        var fetched = FetchedRefs.Read(repository.GitDirectory);
        var isMirror = RepositoryLayout.IsBare(repository) && repository.Config.Subsections("remote")
            .Any(name => repository.Config.GetBool($"remote.{name}.mirror") == true);
        bool IsOwn(RefEntry entry) => entry.Name.StartsWith(KeptRefs.Prefix) ||
            (!isMirror && entry.Target is null && !entry.Name.StartsWith(RefName.Remotes) && !fetched.Contains(entry));

        var fields = PacksOf(repository)
            .Select(pack => (IsPromisor(repository, pack) ? "PromisorPack" : "Pack", pack))
            .Concat(ShallowFile.Read(repository.CommonDirectory).Select(id => ("Shallow", id.ToString())).Order())
            .Concat(repository.Refs.ReadAll().Where(IsOwn)
                .Select(entry => ("Ref", $"{entry.Id} {entry.Name.ToText()}")))
            .ToList();
        if (repository.Refs.Read(RefName.Head)?.Target is { } branch)
        {
            fields.Add(("Branch", branch.ToText()));
        }

        if (HasRefTable(repository))
        {
            fields.Add(("RefTable", "true"));
        }

        var content = File.Format(fields.Select(field => KeyValuePair.Create(field.Item1, field.Item2)));
        if (!PlainFile.Read(PathIn(repository)).AsSpan().SequenceEqual(content))
        {
            AtomicFile.Write(PathIn(repository), content);
        }
    }

    public static bool HasRefTable(Repository repository) => PlainFile.LengthOf(Path.Join(
        repository.CommonDirectory,
        repository.RefFormat == RefFormat.Files ? "packed-refs" : Path.Join("reftable", ReftableStack.ListName))) > 0;

    public static string FullPath(Repository repository, string pack) =>
        Path.GetFullPath(pack, repository.ObjectsDirectory);

    private static string PathIn(Repository repository) => Path.Join(repository.GitDirectory, FileName);

    private static bool IsPromisor(Repository repository, string pack) =>
        System.IO.File.Exists(Path.ChangeExtension(FullPath(repository, pack), ".promisor"));

    private static IEnumerable<string> PacksOf(Repository repository) =>
        Alternates.Expand([repository.ObjectsDirectory])
        .SelectMany(PackFolder.List).Where(pack => System.IO.File.Exists(PackFile.IndexPath(pack)))
        .Select(pack => Path.GetRelativePath(repository.ObjectsDirectory, pack).Replace('\\', '/'))
        .Order(StringComparer.Ordinal);
}
