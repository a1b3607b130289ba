using GitClone.Core.Fetching;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>Chooses among a remote's refs. It sees only the list, and changes nothing.</summary>
internal abstract class RefSelector(ClonePlan plan)
{
    protected static readonly Refspec AllTags = Refspec.Parse("refs/tags/*:refs/tags/*");

    /// <summary>The prefixes of the refs that the remote must list.</summary>
    public abstract List<ByteString> Prefixes { get; }

    protected ClonePlan Plan => plan;

    /// <summary>The refs that -Revision, -Ref and a submodule's branch are looked for among.</summary>
    protected IEnumerable<ByteString> NamedPrefixes =>
        plan.Options.Ref is not null
            ? [RefName.Branches, RefName.Tags]
            : new[] { plan.Options.Revision, plan.Options.Submodule?.TrackedBranch }.OfType<string>()
                .Where(name => !ObjectId.TryParse(name, out _)).Select(ByteString.FromText);

    public abstract RefSelection Select(Advertisement server);

    protected static bool IsBranch(RefEntry entry) => entry.Name.StartsWith(RefName.Branches);

    /// <summary>The tags whose names can be written.</summary>
    protected static IEnumerable<RefEntry> TagsOf(Advertisement server) =>
        Refspec.Map([AllTags], server.Refs).Select(tag => tag.Source);

    protected static RefEntry? FindBranchOrTag(Advertisement server, string name) =>
        server.Find("refs/heads/" + name) ?? server.Find("refs/tags/" + name);

    protected static ByteString EnsureValidBranch(ByteString name)
    {
        RefName.EnsureSafe(name.Span);
        return RefName.IsValid(name.Span) ? name : throw new CloneException(
            ErrorId.UnsafeContent,
            $"'{ServerText.Clean(name.Span)}' cannot be the name of a branch. Choose another with -Branch.");
    }

    /// <summary>-Branch, or a -Ref that looks like an abbreviated id and yet names a branch or tag.</summary>
    protected string? NamedBranch(Advertisement server) =>
        plan.Options.Branch ??
            (plan.Options.Ref is { } name && FindBranchOrTag(server, name) is not null ? name : null);

    /// <summary>-Revision, or a -Ref that is an abbreviated id.</summary>
    protected HeadTarget? NamedRevision(Advertisement server) => plan.Options switch
    {
        { Revision: { } name } => new HeadTarget(null, FindRevision(server, name), name) { IsRevision = true },
        { Ref: { } prefix } when NamedBranch(server) is null =>
            new HeadTarget(null, null, prefix) { IsRevision = true },
        _ => null,
    };

    protected ObjectId? SubmodulePin(Advertisement server) => plan.Options.Submodule is { } role
        ? FindRevision(server, role.TrackedBranch ?? role.Commit.ToString())
        : null;

    protected ByteString TrackingName(ByteString name) => ByteString.FromText($"refs/remotes/{plan.Origin}/") +
        name.Span[(name.StartsWith(RefName.Branches) ? RefName.Branches.Length : 0)..];

    private static ObjectId FindRevision(Advertisement server, string revision) =>
        (ObjectId.TryParse(revision, out var id) ? id : server.Find(revision)?.Id) is { IsZero: false } tip &&
        tip.Format == server.Format
            ? tip
            : throw FetchSpec.RevisionNotFound(revision);
}
