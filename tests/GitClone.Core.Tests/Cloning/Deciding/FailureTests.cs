using GitClone.Core.Cloning.State;

namespace GitClone.Core.Tests.Cloning.Deciding;

/// <summary>What each error leaves in each state of the folder, and which id the user gets.</summary>
public sealed class FailureTests
{
    private static readonly FailedFolder[] Folders =
    [
        new(FolderState.Empty, HasHistory: false, HasNewData: false, MayHoldWork: false),
        new(FolderState.Empty, HasHistory: false, HasNewData: true, MayHoldWork: false),
        new(FolderState.Empty, HasHistory: true, HasNewData: true, MayHoldWork: false),
        new(FolderState.PartialHistory, HasHistory: false, HasNewData: false, MayHoldWork: false),
        new(FolderState.PartialHistory, HasHistory: false, HasNewData: false, MayHoldWork: true),
        new(FolderState.CheckoutDue, HasHistory: true, HasNewData: false, MayHoldWork: true),
        new(FolderState.MovePending, HasHistory: false, HasNewData: true, MayHoldWork: true),
        new(FolderState.Finished, HasHistory: false, HasNewData: true, MayHoldWork: true),
    ];

    // One word for each of the folders above: it is 'gone', or it stays with the 'same' error or another.
    public static TheoryData<string, string> Table => new()
    {
        { "InvalidUrl InvalidArgument LimitExceeded", "gone gone gone same same checkout same same" },
        { "RefNotFound UnsupportedByServer ShallowSourceRejected", "gone gone gone same same checkout same same" },
        { "CorruptData UnsafeContent", "gone gone gone gone same checkout same same" },
        { "ConnectionFailed CertificateInvalid ServerError", "gone interrupted checkout same same checkout same same" },
        { "AuthenticationFailed RepositoryNotFound", "gone interrupted checkout same same checkout same same" },
        { "ProtocolNotAllowed", "gone interrupted checkout same same checkout same same" },
        { "broken", "gone interrupted interrupted same same interrupted same same" },
        { "DestinationNotEmpty CloneInterrupted", "gone gone gone same same checkout same same" },
        { "DestinationBusy NotResumable UpdateBlocked CheckoutFailed", "same same same same same same same same" },
        { "file", "gone interrupted checkout interrupted interrupted checkout same same" },
        { "full", "gone interrupted interrupted interrupted interrupted interrupted same same" },
        { "cancelled bug", "same same same same same same same same" },
    };

    [Theory]
    [MemberData(nameof(Table))]
    public void Each_error_leaves_what_the_table_says(string errors, string expected) => Assert.All(
        errors.Split(' ').Select(ErrorOf),
        error => Assert.Equal(expected, string.Join(' ', Folders.Select(folder => Outcome(error, folder)))));

    [Fact]
    public void The_table_has_every_error_id() =>
        Assert.Empty(Enum.GetNames<ErrorId>().Except(Table.SelectMany(row => ((string)row[0]).Split(' '))));

    private static Exception ErrorOf(string name) => name switch
    {
        "broken" => CloneException.Broken("The connection broke."),
        "file" => new IOException("Refused."),
        "full" => new IOException("No space.", OperatingSystem.IsWindows() ? 112 : 28),
        "cancelled" => new OperationCanceledException(),
        "bug" => new InvalidOperationException(),
        _ => new CloneException(Enum.Parse<ErrorId>(name), "It failed."),
    };

    private static string Outcome(Exception error, FailedFolder folder) => Failures.Judge(error, folder) switch
    {
        { KeepsFolder: false } => "gone",
        { Error: var told } when (told as CloneException)?.Id == (error as CloneException)?.Id => "same",
        { Error: CloneException { Id: ErrorId.CloneInterrupted, Remedy: Remedy.Resume } } => "interrupted",
        { Error: CloneException { Id: ErrorId.CheckoutFailed, Remedy: Remedy.Resume } } => "checkout",
        var other => other.ToString(),
    };
}
