using GitClone.Core.Cloning.Bulk;

namespace GitClone.Core.Tests.Cloning;

public class BulkSchedulerTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Fact]
    public void A_job_holds_its_place_until_its_last_event_is_taken()
    {
        using var scheduler = new BulkScheduler(1, CancellationToken.None);
        var job = new BulkJob("url", null, (observer, _) =>
        {
            observer.Warning("careful");
            return "result";
        });

        scheduler.Start(job);

        Assert.Equal(new JobWarned(job, "careful", Remedy.None), scheduler.Take(Patience));
        Assert.False(scheduler.HasRoomFor(Idle(null)));
        Assert.Equal(new JobSucceeded(job, "result"), scheduler.Take(Patience));
        Assert.True(scheduler.HasRoomFor(Idle(null)));
    }

    [Fact]
    public void Jobs_up_to_the_limit_run_at_once()
    {
        const int Limit = 8;
        using var meeting = new Barrier(Limit);
        using var scheduler = new BulkScheduler(Limit, CancellationToken.None);

        for (var count = 0; count < Limit; count++)
        {
            scheduler.Start(new BulkJob("url", null, (_, stop) => meeting.SignalAndWait(Patience, stop)));
        }

        while (scheduler.Running.Count > 0)
        {
            Assert.Equal(true, Assert.IsType<JobSucceeded>(scheduler.Take(Patience)).Result);
        }
    }

    [Fact]
    public void Any_exception_is_an_event()
    {
        using var scheduler = new BulkScheduler(1, CancellationToken.None);

        scheduler.Start(new BulkJob("url", null, (_, _) => throw new DllNotFoundException()));

        Assert.IsType<DllNotFoundException>(Assert.IsType<JobFailed>(scheduler.Take(Patience)).Failure);
    }

    [Fact]
    public void Disposing_cancels_a_job_and_waits_for_its_end()
    {
        var wasCancelled = false;
        using var started = new ManualResetEventSlim();
        using (var scheduler = new BulkScheduler(1, CancellationToken.None))
        {
            scheduler.Start(new BulkJob("url", null, (_, stop) =>
            {
                started.Set();
                return wasCancelled = stop.WaitHandle.WaitOne(Patience);
            }));
            started.Wait();
        }

        Assert.True(wasCancelled);
    }

    [Theory]
    [InlineData("root/app", false)]
    [InlineData("root/app/plugin", false)]
    [InlineData("root", false)]
    [InlineData("root/application", true)]
    public void A_job_waits_for_one_whose_folder_overlaps(string path, bool hasRoom)
    {
        using var scheduler = new BulkScheduler(2, CancellationToken.None);
        scheduler.Start(Idle(Path.GetFullPath("root/app")));

        Assert.Equal(hasRoom, scheduler.HasRoomFor(Idle(Path.GetFullPath(path))));
    }

    [Fact]
    public void Each_folder_can_be_claimed_once()
    {
        var destinations = new Destinations();
        var paths = Enumerable.Range(0, 10_000).Select(number => Path.GetFullPath($"r{number}")).ToList();

        Assert.All(paths, path => Assert.True(destinations.TryClaim(path)));
        Assert.All(paths, path => Assert.False(destinations.TryClaim(path + Path.DirectorySeparatorChar)));
    }

    private static BulkJob Idle(string? path) => new("url", path, (_, _) => "result");
}
