using GitClone.Core.Cloning;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Tests.Cloning;

/// <summary>Harms the files of a clone.</summary>
public abstract class DamageBench : CloneBench
{
    public enum Harm
    {
        Lost,
        Emptied,
        Zeroed,
        Halved,
        Flipped,
    }

    protected string GitDirectory => Directory.Exists(Path.Join(Ours, ".git")) ? Path.Join(Ours, ".git") : Ours;

    protected string[] Packs => Directory.GetFiles(Path.Join(GitDirectory, "objects", "pack"), "*.pack");

    /// <param name="path">Absolute, or relative to the git directory.</param>
    protected void Damage(string path, Harm harm)
    {
        path = Path.Combine(GitDirectory, path);
        var content = File.ReadAllBytes(path);
        NativeFiles.DeleteFile(path);
        if (harm == Harm.Flipped)
        {
            content[content.Length / 2] ^= 1;
        }

        if (harm != Harm.Lost)
        {
            File.WriteAllBytes(path, harm switch
            {
                Harm.Emptied => [],
                Harm.Zeroed => new byte[content.Length],
                Harm.Halved => content[..(content.Length / 2)],
                _ => content,
            });
        }
    }

    protected string LooseFileOf(string revision)
    {
        var id = GitIn(Ours, "rev-parse", revision);
        return Path.Join(GitDirectory, "objects", id[..2], id[2..]);
    }

    private protected void AssertRepaired(CloneOutcome outcome, string text)
    {
        Assert.Contains(outcome.Repairs, repair => repair.Contains(text, StringComparison.Ordinal));
        Assert.Equal(CloneStatus.Updated, outcome.Status);
        AssertWarned(text);
    }
}
