namespace GitClone.Core.Storage;

/// <summary>
/// Tells the packs, loose objects and LFS content that GitClone wrote from those that git may be about to use. Ours
/// have a fixed fraction of a second in their modification time. When git needs an object that is stored already, it
/// sets that file's time to the present, which takes the mark off. A file that lacks the mark is only kept for longer.
/// </summary>
internal static class OwnFiles
{
    /// <summary>Whole microseconds, since some file systems store nothing finer.</summary>
    private const long MarkTicks = 3_141_590;

    /// <summary>How long other programs' files stay although nothing names them. It is git's default.</summary>
    public static TimeSpan GracePeriod { get; } = TimeSpan.FromDays(14);

    public static void Mark(string path) => TrySetTime(path, WithMark(File.GetLastWriteTimeUtc(path)));

    /// <summary>Sets a file's time to the present. It neither gains the mark nor loses it.</summary>
    public static void Touch(string path) =>
        TrySetTime(path, IsMarked(File.GetLastWriteTimeUtc(path)) ? WithMark(DateTime.UtcNow) : DateTime.UtcNow);

    /// <summary>A file that replaces others is ours if they all were. Otherwise it takes over their grace.</summary>
    public static void Inherit(string path, IEnumerable<string> replaced)
    {
        var foreign = replaced.Select(File.GetLastWriteTimeUtc).Where(time => !IsMarked(time)).ToList();
        if (foreign.Count == 0)
        {
            Mark(path);
        }
        else
        {
            TrySetTime(path, foreign.Max());
        }
    }

    /// <summary>Whether another program has written or needed the file within the grace period.</summary>
    public static bool HasGrace(string path) =>
        File.GetLastWriteTimeUtc(path) is var time && !IsMarked(time) && DateTime.UtcNow - time < GracePeriod;

    private static DateTime WithMark(DateTime time) =>
        time.AddTicks(MarkTicks - (time.Ticks % TimeSpan.TicksPerSecond));

    private static bool IsMarked(DateTime time) => time.Ticks % TimeSpan.TicksPerSecond == MarkTicks;

    private static void TrySetTime(string path, DateTime time)
    {
        try
        {
            File.SetLastWriteTimeUtc(path, time);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Some shares refuse this. The file then gets the grace period, which is the safe side.
        }
    }
}
