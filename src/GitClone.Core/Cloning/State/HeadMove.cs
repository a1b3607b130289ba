using GitClone.Core.Cloning.Deciding;
using GitClone.Core.Objects;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.State;

/// <summary>
/// A move of HEAD. It is written to the state folder before the first file changes, so that the next run can finish it,
/// and does not take the files that it wrote for the user's.
/// </summary>
/// <param name="From">HEAD before the move. Its id is zero when it is unborn.</param>
/// <param name="To">HEAD after the move.</param>
/// <param name="Branch">The local branch that is written along with HEAD, if any.</param>
internal sealed record HeadMove(RefEntry From, RefEntry To, RefEntry? Branch, bool IsReset)
{
    private static readonly StateFile File = new("gitclone-move", 1);

    /// <summary>The refs under which local work was saved for this move.</summary>
    public IReadOnlyList<ByteString> Kept { get; init; } = [];

    /// <summary>What must be saved before the move. It is not recorded, since the record comes afterwards.</summary>
    public IReadOnlyList<RefToKeep> ToKeep { get; init; } = [];

    /// <summary>The local branches that are deleted because the new one needs their names.</summary>
    public IReadOnlyList<RefEntry> BranchesInTheWay { get; init; } = [];

    public ObjectId? Commit => To.Id.IsZero ? null : To.Id;

    public bool ChangesHead => !IsSameHead(From, To);

    public static bool IsSameHead(RefEntry one, RefEntry other) => one.Id == other.Id && one.Target == other.Target;

    /// <summary>Throws NotResumable.</summary>
    public static HeadMove Parse(ReadOnlySpan<byte> content) => File.Parse(content, fields =>
    {
        var branch = Name("Branch") is { } name ? new RefEntry(name, Id("BranchId")) : null;
        return new HeadMove(Head("From"), Head("To"), branch, bool.Parse(Text("Reset") ?? ""))
        {
            Kept = [.. fields["Kept"].Select(ByteString.FromText)],
        };

        string? Text(string field) => fields[field].LastOrDefault();

        ObjectId Id(string field) => ObjectId.Parse(Text(field) ?? "");

        ByteString? Name(string field) => Text(field) is { } text ? ByteString.FromText(text) : (ByteString?)null;

        RefEntry Head(string field) => new(RefName.Head, Id(field), Target: Name(field + "Target"));
    });

    public byte[] Format()
    {
        (string Name, string? Value)[] fields =
        [
            ("From", From.Id.ToString()),
            ("FromTarget", From.Target?.ToText()),
            ("To", To.Id.ToString()),
            ("ToTarget", To.Target?.ToText()),
            ("Branch", Branch?.Name.ToText()),
            ("BranchId", Branch?.Id.ToString()),
            ("Reset", IsReset ? "true" : "false"),
            .. Kept.Select(name => ("Kept", (string?)name.ToText())),
        ];
        return File.Format(
            fields.Where(field => field.Value is not null)
                .Select(field => KeyValuePair.Create(field.Name, field.Value!)));
    }
}
