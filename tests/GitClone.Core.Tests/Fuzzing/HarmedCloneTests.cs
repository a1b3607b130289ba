using GitClone.Core.Tests.Inspecting;

namespace GitClone.Core.Tests.Fuzzing;

/// <summary>Harms one file of a git directory at a time. The check must survive it, and find what git finds.</summary>
public sealed class HarmedCloneTests
{
    public static TheoryData<string> Kinds => Git.IsAtLeast(2, 45)
        ? ["--reference=origin", "--depth=2", "--filter=blob:none", "--ref-format=reftable"]
        : ["--reference=origin", "--depth=2", "--filter=blob:none"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_check_finds_what_git_fsck_finds(string option)
    {
        using var rig = new InspectionRig();
        rig.CreateOrigin();
        rig.Clone(option + " --config=pack.writeReverseIndex=true");
        rig.Commit("clone", "a/packed", "packed");
        rig.Run("clone", "repack -dq", "commit-graph write --reachable --split", "multi-pack-index write");
        rig.Commit("clone", "b/loose", "loose");
        rig.Run("clone", "worktree add -q ../linked", "update-index --split-index");

        // git would ask the origin for what a partial clone has lost.
        rig.Run("clone", "config remote.origin.url ../absent");
        Assert.Empty(rig.Check().Problems);

        var seed = FuzzTest.Seed();
        var random = new Random(seed);
        var files = Directory.GetFiles(rig.PathOf("clone/.git"), "*", SearchOption.AllDirectories).Order().ToList();
        var found = 0;
        List<string> missed = [];
        for (var round = 0; round < (FuzzTest.IsLongRun ? 1500 : 60); round++)
        {
            var file = random.Pick(files);
            var sound = File.ReadAllBytes(file);
            var harm = Harm(file, sound, random);
            var isDamaged = Survive(rig, $"Seed {seed}, {file} {harm}");
            found += isDamaged ? 1 : 0;
            if (!isDamaged && rig.TryGit("clone", "fsck --no-dangling --no-progress") is { ExitCode: not 0 } fsck)
            {
                missed.Add($"Seed {seed}, {file} {harm}: {fsck.Errors}{fsck.Text}");
            }

            InspectionRig.Overwrite(file, sound);
        }

        Assert.True(missed.Count == 0, string.Join('\n', missed));
        Assert.True(found > 20, "Hardly any harm was found.");
    }

    private static string Harm(string file, byte[] sound, Random random)
    {
        var (name, content) = random.Next(8) switch
        {
            0 => ("lost", null),
            1 => ("emptied", []),
            2 => ("zeroed", new byte[sound.Length]),
            3 => ("cut", sound[..random.Next(sound.Length + 1)]),
            _ => ("mutated", (byte[]?)random.Mutate(sound)),
        };
        InspectionRig.Delete(file);
        if (content is not null)
        {
            File.WriteAllBytes(file, content);
        }

        return name;
    }

    /// <summary>Whether the clone is found damaged. Reading its state may fail, but only with an error id.</summary>
    private static bool Survive(InspectionRig rig, string context)
    {
        var isDamaged = true;
        var ofCheck = Record.Exception(() => isDamaged = rig.Check().Problems.Count > 0);
        var ofState = Record.Exception(() => rig.State());

        Assert.True(ofCheck is null or CloneException { Id: ErrorId.UnsupportedByServer }, $"{context}: {ofCheck}");
        Assert.True(ofState is null or CloneException, $"{context}: {ofState}");
        return isDamaged;
    }
}
