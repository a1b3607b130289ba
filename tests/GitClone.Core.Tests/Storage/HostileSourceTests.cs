using GitClone.Core.Cloning;
using GitClone.Core.Transports;

namespace GitClone.Core.Tests.Storage;

/// <summary>Local sources whose own files are made to keep a reader waiting.</summary>
public sealed class HostileSourceTests : IDisposable
{
    private readonly TestOperation _test = new();

    public void Dispose() => _test.Dispose();

    [PosixTheory]
    [InlineData("included")]
    [InlineData("shallow")]
    [InlineData("commondir")]
    [InlineData("objects/info/alternates")]
    [InlineData("packed-refs")]
    [InlineData("refs/heads/endless")]
    public async Task A_link_to_a_pipe_counts_as_an_empty_file(string name)
    {
        var source = _test.Scratch.PathOf("source.git");
        Git.Run(_test.Scratch.Root, "clone", "--bare", Samples.Basic, source);
        var commit = Git.Run(source, "rev-parse", "main");
        File.WriteAllText(Path.Join(source, "refs/heads/main"), commit + "\n");
        Git.Run(source, "config", "include.path", "included");
        using (var making = System.Diagnostics.Process.Start("mkfifo", [_test.Scratch.PathOf("pipe")]))
        {
            await making.WaitForExitAsync();
        }

        File.Delete(Path.Join(source, name));
        File.CreateSymbolicLink(Path.Join(source, name), _test.Scratch.PathOf("pipe"));
        using var session = new CloneSession(_test.Operation.Host, new ConnectionOptions());
        var options = new CloneOptions { Url = $"file://{source}", Path = "clone" };

        var outcome = await Task.Run(() => session.Run(session.Plan(options), _test, CancellationToken.None))
            .WaitAsync(TimeSpan.FromMinutes(1));

        Assert.Equal(commit, outcome.Commit.ToString());
    }
}
