namespace GitClone.Core.Objects.Checks;

/// <summary>
/// What can be wrong with an object. With a small first letter, the names are git's fsck message ids.
/// </summary>
internal enum Fault
{
    NulInHeader,
    UnterminatedHeader,

    BadDate,
    BadDateOverflow,
    BadEmail,
    BadName,
    BadTimezone,
    MissingEmail,
    MissingNameBeforeEmail,
    MissingSpaceBeforeDate,
    MissingSpaceBeforeEmail,
    ZeroPaddedDate,

    MissingAuthor,
    MissingCommitter,
    MultipleAuthors,
    NulInCommit,

    BadTagName,
    ExtraHeaderEntry,
    MissingTaggerEntry,

    BadFilemode,
    DuplicateEntries,
    LargePathname,
    NullSha1,
    TreeNotSorted,
    ZeroPaddedFilemode,
    GitattributesSymlink,
    GitignoreSymlink,
    MailmapSymlink,

    GitattributesBlob,
    GitattributesLarge,
    GitattributesLineLength,
    GitattributesMissing,
    GitmodulesBlob,
    GitmodulesLarge,
    GitmodulesMissing,
    GitmodulesParse,

    // From here on, the faults are ways to attack whoever checks the repository out.
    FullPathname,
    HasDot,
    HasDotdot,
    HasDotgit,
    GitmodulesName,
    GitmodulesPath,
    GitmodulesSymlink,
    GitmodulesUpdate,
    GitmodulesUrl,
}

/// <summary>The faults of one object. Each is reported once, however often it occurs.</summary>
internal struct Faults
{
    public ulong Bits { get; private set; }

    public void Add(Fault? fault, bool when = true) => Bits |= when && fault is { } found ? 1UL << (int)found : 0;
}
