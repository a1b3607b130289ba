using System.Net.Http.Headers;

namespace GitClone.TestKit;

/// <summary>Files as a web server sends them: bundles, seeds and the dumb protocol.</summary>
internal static class StaticFiles
{
    public static ServedReply Answer(string path, ServedRequest request, bool ignoreRanges)
    {
        var file = new FileInfo(path);
        if (!file.Exists)
        {
            return new ServedReply(404);
        }

        if (ignoreRanges)
        {
            return Slice(200, file, 0, file.Length);
        }

        var tag = $"\"{file.LastWriteTimeUtc.Ticks:x}-{file.Length:x}\"";
        var unchanged = (request.Header("If-Range") ?? tag) == tag;
        var reply = unchanged && RangeHeaderValue.TryParse(request.Header("Range"), out var header)
            ? Part(file, header.Ranges.First())
            : Slice(200, file, 0, file.Length);
        return reply.With("ETag", tag).With("Accept-Ranges", "bytes");
    }

    private static ServedReply Part(FileInfo file, RangeItemHeaderValue range)
    {
        var first = range.From ?? Math.Max(0, file.Length - range.To!.Value);
        var last = Math.Min(range is { From: not null, To: { } to } ? to : long.MaxValue, file.Length - 1);
        return first > last
            ? new ServedReply(416).With("Content-Range", $"bytes */{file.Length}")
            : Slice(206, file, first, last + 1 - first).With("Content-Range", $"bytes {first}-{last}/{file.Length}");
    }

    private static ServedReply Slice(int status, FileInfo file, long start, long length)
    {
        var body = file.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        body.Position = start;
        return new ServedReply(status, body, length).With("Content-Type", "application/octet-stream");
    }
}
