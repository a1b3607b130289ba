using System.Text;

namespace GitClone.TestKit;

/// <summary>What a commit does to one path. <c>with { Path = bytes }</c> gives a name that is not UTF-8.</summary>
public sealed record Change(byte[] Path, string Mode, byte[] Content)
{
    internal const string GitlinkMode = "160000";
    internal const string Deleted = "";

    public static Change Text(string path, string text) => Of(path, "100644", text);

    public static Change Bytes(string path, byte[] content) => Text(path, "") with { Content = content };

    /// <summary>Seeded bytes that do not compress.</summary>
    public static Change Noise(string path, int length, int seed = 1)
    {
        var content = new byte[length];
        new Random(seed).NextBytes(content);
        return Bytes(path, content);
    }

    public static Change Executable(string path, string text) => Of(path, "100755", text);

    public static Change Link(string path, string target) => Of(path, "120000", target);

    public static Change Gitlink(string path, string commitId) => Of(path, GitlinkMode, commitId);

    public static Change Delete(string path) => Of(path, Deleted, "");

    private static Change Of(string path, string mode, string content) =>
        new(Encoding.UTF8.GetBytes(path), mode, Encoding.UTF8.GetBytes(content));
}
