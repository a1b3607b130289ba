using GitClone.Benchmarks;
using GitClone.Benchmarks.Clones;
using GitClone.Benchmarks.Kernels;

if (args is [LibGit2Client.Command, var folder, var depth, .. var urls])
{
    LibGit2Client.CloneHere(folder, depth, urls);
    return 0;
}

if (Settings.Parse(args) is not { } settings)
{
    Console.Error.WriteLine(Settings.Usage);
    return 2;
}

switch (settings.Suite)
{
    case Suite.Kernels:
        return KernelSuite.Run(settings) ? 0 : 1;
    case Suite.Resume:
        ResumeSuite.Run(settings);
        break;
    case Suite.Scaling:
        ScalingSuite.Run(settings);
        break;
    default:
        CloneSuite.Run(settings);
        break;
}

return 0;
