using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Storage;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Tests.Storage;

internal static class StorageFixture
{
    /// <summary>A new repository with a work tree in the scratch folder.</summary>
    public static Repository Init(
        this TestOperation test,
        string name,
        RefFormat refFormat = RefFormat.Files,
        ObjectFormat format = ObjectFormat.Sha1,
        string? template = null,
        GitConfig? userConfig = null)
    {
        var workTree = test.Scratch.PathOf(name);
        var options = new InitOptions(Path.Combine(workTree, ".git"), workTree, format, refFormat, template);
        RepositoryInitializer.Create(options, userConfig ?? GitConfig.Empty, test.Operation).Save();
        return Repository.TryOpen(workTree)!;
    }

    public static string Describe(IEnumerable<RefEntry> refs) =>
        string.Join('\n', refs.Select(entry => $"{entry.Name.ToText()} {entry.Id} {entry.Target}".TrimEnd()));

    public static string RefsByGit(string folder)
    {
        var reply = Git.Execute(folder, ["for-each-ref", "--format=%(refname) %(objectname) %(symref)"]);
        var lines =
            new ByteString(reply.EnsureSuccess().Output).ToText().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return string.Join('\n', lines.Select(line => line.TrimEnd()));
    }
}
