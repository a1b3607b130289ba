namespace GitClone.Benchmarks.Clones;

/// <summary>Makes the clones that an update starts from, with git.</summary>
internal static class OlderClones
{
    /// <summary>A clone that an earlier round has updated is set back, which is much quicker than making it.</summary>
    public static void Prepare(string source, string url, int behind, string folder)
    {
        var clone = Path.Combine(folder, CloneJob.FolderOf(url));
        var branch = Git.Run(source, "branch", "--show-current");
        var (commit, tracking) = (Git.Run(source, "rev-parse", $"HEAD~{behind}"), $"refs/remotes/origin/{branch}");
        if (!Directory.Exists(clone))
        {
            Git.Run(folder, "init", "-q", "-b", "unborn", clone);
            Git.Run(clone, "remote", "add", "origin", url);
            Git.Run(clone, "-c", "fetch.unpackLimit=1", "fetch", "-q", "--keep", source, $"{commit}:{tracking}");
            Git.Run(clone, "remote", "set-head", "origin", branch);
            Git.Run(clone, "checkout", "-q", branch);
            File.WriteAllLines(ListOfObjectFiles(clone), ObjectFiles(clone));
        }
        else if (behind > 0)
        {
            Git.Run(clone, "reset", "-q", "--hard", commit);
            Git.Run(clone, "update-ref", tracking, commit);
            Git.Run(clone, "reflog", "expire", "--expire=all", "--all");
            foreach (var path in ObjectFiles(clone).Except(File.ReadAllLines(ListOfObjectFiles(clone))))
            {
                File.SetAttributes(path, FileAttributes.Normal);
                File.Delete(path);
            }

            File.Delete(Path.Combine(clone, ".git", "fetched-refs"));
        }

        if (behind > 0)
        {
            // Files that are as young as the index would be read again by every client.
            Thread.Sleep(1100);
            Git.Run(clone, "update-index", "-q", "--refresh");
        }
    }

    private static string ListOfObjectFiles(string clone) => Path.Combine(clone, ".git", "objects-at-start");

    private static string[] ObjectFiles(string clone) =>
        Directory.GetFiles(Path.Combine(clone, ".git", "objects"), "*", SearchOption.AllDirectories);
}
