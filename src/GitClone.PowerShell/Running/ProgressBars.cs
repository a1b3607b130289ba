using System.Diagnostics;
using GitClone.Core.Cloning.Bulk;

namespace GitClone.PowerShell.Running;

/// <summary>One bar for the list and one for each running clone, with under ten updates a second in all.</summary>
internal sealed class ProgressBars(PSCmdlet command, bool isList)
{
    private const int ListId = 0;
    private const int MillisecondsPerBar = 125;
    private const string ListActivity = "Repositories";

    private readonly Dictionary<BulkJob, CloneProgress> _shown = [];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly bool _areShown = new Preferences(command).ShowsProgress;
    private long _nextRefresh;
    private int _lastId = ListId;
    private bool _listIsShown;

    public int Succeeded { get; set; }

    public int Failed { get; set; }

    /// <summary>The length of the list is known only once the input has ended.</summary>
    public bool InputHasEnded { get; set; }

    /// <summary>Redraws the bars if that is due, and tells when to call again.</summary>
    public TimeSpan Refresh(IReadOnlyList<BulkJob> running)
    {
        if (_clock.ElapsedMilliseconds >= _nextRefresh)
        {
            if (_areShown)
            {
                Draw(running);
            }

            _nextRefresh = _clock.ElapsedMilliseconds + (MillisecondsPerBar * (running.Count + (isList ? 1 : 0)));
        }

        return TimeSpan.FromMilliseconds(Math.Clamp(_nextRefresh - _clock.ElapsedMilliseconds, 1, MillisecondsPerBar));
    }

    /// <summary>
    /// Bars are normally drawn while the command waits for a clone to finish. With slow input it never waits, so this
    /// draws them when an item arrives.
    /// </summary>
    public void RefreshIfOverdue(IReadOnlyList<BulkJob> running)
    {
        if (running.Count > 0 && _clock.ElapsedMilliseconds >= _nextRefresh + MillisecondsPerBar)
        {
            Refresh(running);
        }
    }

    public void Complete(BulkJob job)
    {
        if (_shown.Remove(job, out var bar))
        {
            Close(bar.Record);
        }
    }

    public void CompleteAll()
    {
        foreach (var job in _shown.Keys)
        {
            Complete(job);
        }

        if (_listIsShown)
        {
            _listIsShown = false;
            Close(ListRecord(0));
        }
    }

    /// <summary>Clears the bars of a command that ends early, if PowerShell still takes records from it.</summary>
    public void TryCompleteAll()
    {
        try
        {
            CompleteAll();
        }
        catch (PipelineStoppedException)
        {
            // The host clears them at its next prompt.
        }
    }

    private void Draw(IReadOnlyList<BulkJob> running)
    {
        if (isList)
        {
            _listIsShown = true;
            command.WriteProgress(ListRecord(running.Count));
        }

        foreach (var job in running)
        {
            if (!_shown.TryGetValue(job, out var bar))
            {
                bar = _shown[job] = new CloneProgress(job, ++_lastId, isList ? ListId : -1);
            }

            command.WriteProgress(bar.Advance(_clock.Elapsed));
        }
    }

    private ProgressRecord ListRecord(int running)
    {
        var ended = Succeeded + Failed;
        return new ProgressRecord(ListId, ListActivity, $"{Succeeded} done, {Failed} failed, {running} running")
        {
            PercentComplete = InputHasEnded ? (int)(100L * ended / Math.Max(ended + running, 1)) : -1,
        };
    }

    private void Close(ProgressRecord last) => command.WriteProgress(
        new ProgressRecord(last.ActivityId, last.Activity, "Done")
        {
            ParentActivityId = last.ParentActivityId,
            RecordType = ProgressRecordType.Completed,
        });
}
