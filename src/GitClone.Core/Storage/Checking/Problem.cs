using GitClone.Core.Objects;

namespace GitClone.Core.Storage.Checking;

/// <summary>Scripts see these names, so none may change.</summary>
internal enum ProblemKind
{
    /// <summary>The git directory, or one of the folders that it must have.</summary>
    Layout,
    Config,
    Head,
    Pack,
    PackIndex,
    ReverseIndex,
    Bitmap,
    PackTimes,
    LooseObject,

    /// <summary>It has the right id, but can't be parsed, or is not of the kind that it is named as.</summary>
    MalformedObject,
    MissingObject,
    Ref,
    Reflog,
    Shallow,
    Alternates,
    Index,
    CommitGraph,
    MultiPackIndex,
    LfsObject,
    MissingLfsObject,

    /// <summary>A first clone was interrupted before it had all its history.</summary>
    Interrupted,
}

/// <summary>One piece of damage in a repository.</summary>
/// <param name="Name">The full path of the file, or else the name of the ref or the id of the object.</param>
internal sealed record Problem(ProblemKind Kind, string Name, string Message)
{
    /// <summary>The full path of the file that is damaged or absent. Null where no single file is at fault.</summary>
    public string? File { get; init; }

    /// <summary>The objects that are missing, or that cannot be read from the file.</summary>
    public IReadOnlyList<ObjectId> Ids { get; init; } = [];

    /// <param name="fault">Completes the sentence "The file …".</param>
    public static Problem InFile(ProblemKind kind, string path, string fault) =>
        new(kind, path, $"The file '{path}' {fault}.") { File = path };

    public static Problem InObject(ProblemKind kind, ObjectId id, string message) =>
        new(kind, id.ToString(), message) { Ids = [id] };

    /// <summary>Whether a read failed because the data is bad, or the disk can't give it back.</summary>
    public static bool IsDamage(Exception error) => error switch
    {
        CloneException failure => failure.Id is not ErrorId.UnsupportedByServer,
        IOException failure => !FileErrors.IsDiskFull(failure) && !FileErrors.IsLockedByAnother(failure),
        _ => false,
    };
}
