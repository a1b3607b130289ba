using GitClone.Core.Checkout;
using GitClone.Core.Cloning;
using GitClone.Core.Inspecting;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;
using GitClone.Core.Urls;

namespace GitClone.PowerShell.Output;

/// <summary>Copies the engine's outcomes into the plain objects that the cmdlets emit.</summary>
internal static class Results
{
    private const string BranchPrefix = "refs/heads/";

    public static CloneResult From(CloneOutcome outcome) => new()
    {
        Url = outcome.Url,
        Path = outcome.Path,
        GitDirectory = outcome.GitDirectory,
        Status = outcome.Status.ToString(),
        Branch = outcome.Branch,
        Commit = outcome.Commit?.ToString(),
        IsBare = outcome.IsBare,
        IsShallow = outcome.IsShallow,
        Filter = outcome.Filter,
        ObjectFormat = outcome.ObjectFormat.ToString(),
        Duration = outcome.Duration,
        Refs = RefInfo.ListOf(outcome.Refs),
        Checkout = outcome.Checkout is { } checkout ? From(checkout) : null,
        Submodules = [.. outcome.Submodules.Select(From)],
        Transfer = new TransferInfo
        {
            Protocol = outcome.Transfer.Protocol,
            BytesReceived = outcome.Transfer.BytesReceived,
            BytesReused = outcome.Transfer.BytesReused,
            ObjectCount = outcome.Transfer.ObjectCount,
            Attempts = outcome.Transfer.Attempts,
        },
        PreviousCommit = outcome.PreviousCommit?.ToString(),
        Changes = outcome.Changes.Count == 0 ? [] : [.. outcome.Changes.Select(From)],
        KeptRefs = Texts(outcome.KeptRefs),
        Repairs = [.. outcome.Repairs],
    };

    public static CloneInfo From(CloneState state) => new()
    {
        Url = state.Description.Url is { Length: > 0 } url ? url : null,
        Path = state.Description.Path,
        GitDirectory = state.Description.GitDirectory,
        Branch = state.Description.Branch,
        Commit = state.Description.Commit?.ToString(),
        IsBare = state.Description.IsBare,
        IsShallow = state.Description.IsShallow,
        Filter = state.Description.Filter,
        ObjectFormat = state.Description.ObjectFormat.ToString(),
        Refs = RefInfo.ListOf(state.Description.Refs),
        Upstream = state.Upstream?.Name,
        Ahead = state.Upstream?.Ahead,
        Behind = state.Upstream?.Behind,
        Staged = Texts(state.Status.Staged),
        Unstaged = Texts(state.Status.Unstaged),
        Untracked = Texts(state.Status.Untracked),
        Conflicted = Texts(state.Status.Conflicted),
        UnpushedBranches = [.. state.UnpushedBranches],
        StashCount = state.StashCount,
        KeptRefs = Texts(state.KeptRefs),
        InProgress = state.InProgress?.ToString(),
        Submodules = [.. state.Submodules.Select(From)],
    };

    public static TestResult From(CloneCheck check, string path, TimeSpan duration) => new()
    {
        Path = path,
        ObjectCount = check.ObjectCount,
        LfsObjectCount = check.LfsObjectCount,
        Duration = duration,
        Problems =
        [
            .. check.Problems.Select(problem =>
                new ProblemInfo { Kind = problem.Kind.ToString(), Name = problem.Name, Message = problem.Message }),
        ],
    };

    /// <param name="url">As given. For a page in a browser, the address is that of the page's repository.</param>
    public static UrlInfo From(string url, RemoteAddress address, string? branch, Advertisement? server) => new()
    {
        Url = url,
        EffectiveUrl = address.Effective.Text,
        PushUrl = address.PushUrl,
        Transport = address.Effective.Transport.ToString(),
        UserName = address.Effective.UserName,
        HostName = address.Effective.HostName,
        Port = address.Effective.Port,
        RepositoryPath = address.Effective.RepositoryPath,
        Owner = address.Effective.Owner,
        Name = address.Effective.Name,
        DirectoryName = address.DirectoryName,
        Branch = branch,
        DefaultBranch = server?.Head?.Target is { } target ? ShortName(target.ToString()) : null,
        Refs = server is null ? null : RefInfo.ListOf(ClonedRef.ListOf(server.Refs, entry => entry.Name)),
        ProtocolVersion = server?.Version,
        Capabilities = server?.Capabilities.Select(capability => ServerText.Clean(capability)).ToArray(),
        ObjectFormat = server?.Format.ToString(),
    };

    /// <summary>
    /// Export-Csv writes a bare array as its type name, but an array in a PSObject as its elements. So each property
    /// gets a note of the same name, with arrays wrapped. Noting all of them keeps the columns in their order.
    /// </summary>
    public static PSObject ToOutput(object result)
    {
        var output = PSObject.AsPSObject(result);
        foreach (var property in result.GetType().GetProperties())
        {
            var value = property.GetValue(result);
            output.Properties.Add(new PSNoteProperty(property.Name, value is Array ? new PSObject(value) : value));
        }

        return output;
    }

    private static RefChangeInfo From(RefChange change) => new()
    {
        Name = change.Name.ToString(),
        Kind = change.Kind.ToString(),
        OldId = change.OldId?.ToString(),
        NewId = change.NewId?.ToString(),
    };

    private static CheckoutInfo From(CheckoutOutcome checkout) => new()
    {
        FileCount = checkout.FileCount,
        ByteCount = checkout.ByteCount,
        Collisions = Texts(checkout.Collisions),
        LfsPointers = Texts(checkout.LfsPointers),
    };

    private static string ShortName(string name) =>
        name.StartsWith(BranchPrefix, StringComparison.Ordinal) ? name[BranchPrefix.Length..] : name;

    private static string[] Texts(IReadOnlyList<ByteString> names) =>
        names.Count == 0 ? [] : [.. names.Select(name => name.ToString())];
}
