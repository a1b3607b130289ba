using System.Collections.Concurrent;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace GitClone.TestKit;

/// <summary>How a <see cref="GitServer"/> behaves. The delegates run on its threads, so not as script blocks.</summary>
public abstract class ServerDials
{
    private readonly Lock _cutting = new();

    /// <summary>Each request waits this long, and a new connection twice as long again, as for TCP and TLS.</summary>
    public TimeSpan RoundTrip { get; set; }

    /// <summary>For each response; 0 is no limit.</summary>
    public long BytesPerSecond { get; set; }

    /// <summary>The next <see cref="Cuts"/> bodies that are longer than this end here.</summary>
    public long CutAfter { get; set; }

    public int Cuts { get; set; }

    /// <summary>Each offset in turn ends the next body that is longer.</summary>
    public ConcurrentQueue<long> CutOffsets { get; } = new();

    /// <summary>Where to end the answer to a request, or null to send it whole. Replaces the other cuts.</summary>
    public Func<ServedRequest, long?>? CutAt { get; set; }

    /// <summary>Only requests whose path or body contains this text are cut.</summary>
    public string CutOnly { get; set; } = "";

    /// <summary>A cut response falls silent and keeps its connection open.</summary>
    public bool Stall { get; set; }

    /// <summary>The "user:password" that every request must carry.</summary>
    public string? Basic { get; set; }

    public bool V0Only { get; set; }

    public bool DumbOnly { get; set; }

    /// <summary>Static files come whole, without validators.</summary>
    public bool IgnoreRanges { get; set; }

    public bool Chunked { get; set; }

    /// <summary>Answers repeated requests from memory, so that a benchmark times the client alone.</summary>
    public bool Replay { get; set; }

    /// <summary>Statuses for the next requests, in order; 0 lets one through.</summary>
    public ConcurrentQueue<int> Statuses { get; } = new();

    /// <summary>The Retry-After header of forced statuses.</summary>
    public string? RetryAfter { get; set; }

    /// <summary>Redirects every request to the same target under this URL.</summary>
    public string? RedirectTo { get; set; }

    /// <summary>Speaks HTTPS with this certificate.</summary>
    public X509Certificate2? Certificate { get; set; }

    /// <summary>"key=value" settings for git upload-pack, above the repository's own.</summary>
    public IReadOnlyList<string> GitConfig { get; set; } = [];

    /// <summary>Capabilities, or features of v2's fetch, that are left out of the advertisement.</summary>
    public IReadOnlyList<string> HiddenCapabilities { get; set; } = [];

    /// <summary>"key=value" lines to answer v2's bundle-uri command with, whatever git's version.</summary>
    public IReadOnlyList<string> AdvertisedBundles { get; set; } = [];

    /// <summary>Answers a request itself, or returns null to leave it to the server.</summary>
    public Func<ServedRequest, ServedReply?>? Intercept { get; set; }

    /// <summary>Changes the body of an answer.</summary>
    public Func<ServedRequest, byte[], byte[]>? Rewrite { get; set; }

    public void Cut(long after, int times = 1)
    {
        lock (_cutting)
        {
            (CutAfter, Cuts) = (after, times);
        }
    }

    public void StopCutting()
    {
        Cut(0, 0);
        CutOffsets.Clear();
        (CutAt, CutOnly, Stall) = (null, "", false);
    }

    /// <summary>How many of a body's bytes to send.</summary>
    internal long TakeAllowance(ServedRequest request, long length)
    {
        if (CutAt is { } cutAt)
        {
            return Math.Min(cutAt(request) ?? length, length);
        }

        if (CutOnly.Length > 0 && !(request.Path + request.Text).Contains(CutOnly, StringComparison.Ordinal))
        {
            return length;
        }

        lock (_cutting)
        {
            if (CutOffsets.TryPeek(out var offset) && offset < length && CutOffsets.TryDequeue(out _))
            {
                return offset;
            }

            if (Cuts > 0 && CutAfter < length)
            {
                Cuts--;
                return CutAfter;
            }

            return length;
        }
    }

    private protected ServedReply? Refusal(ServedRequest request)
    {
        if (Statuses.TryDequeue(out var status) && status != 0)
        {
            return new ServedReply(status).With("Retry-After", RetryAfter);
        }

        if (RedirectTo is { } origin)
        {
            return new ServedReply(302).With("Location", origin + request.Target);
        }

        var expected = "Basic " + Convert.ToBase64String(Encoding.UTF8.GetBytes(Basic ?? ""));
        return !string.IsNullOrEmpty(Basic) && request.Header("Authorization") != expected
            ? new ServedReply(401).With("WWW-Authenticate", "Basic realm=\"git\"")
            : null;
    }
}
