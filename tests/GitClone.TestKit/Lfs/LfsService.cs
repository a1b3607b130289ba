using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;

namespace GitClone.TestKit;

/// <summary>
/// Adds the LFS batch API to a <see cref="GitServer"/>, under every path that ends in /objects/batch. Objects are
/// static files, so the server's dials cut and delay them.
/// </summary>
public sealed class LfsService
{
    public const string Attributes = "*.bin filter=lfs diff=lfs merge=lfs -text\n";

    private const string MediaType = "application/vnd.git-lfs+json";
    private const string Folder = "lfs-objects";

    private readonly GitServer _server;
    private int _grants;

    /// <param name="storage">Another server to hold the objects, as a cloud store does.</param>
    public LfsService(GitServer server, GitServer? storage = null)
    {
        (_server, Storage) = (server, storage ?? server);
        Storage.Intercept = Answer;
        server.Intercept = Answer;
    }

    public GitServer Storage { get; }

    /// <summary>A batch of more objects gets 413.</summary>
    public int LargestBatch { get; set; } = int.MaxValue;

    /// <summary>When set, a download needs a header with this text that the batch answer hands out.</summary>
    public string? Token { get; set; }

    /// <summary>The tokens of so many batch answers, counted from the first, are refused.</summary>
    public int SpoiledGrants { get; set; }

    /// <summary>Changes each download address that a batch answer hands out.</summary>
    public Func<string, string> EditAddress { get; set; } = address => address;

    public IReadOnlyList<ServedRequest> Batches => [.. _server.Requests.Where(IsBatch)];

    public IReadOnlyList<ServedRequest> Downloads => [.. Storage.Requests.Where(IsDownload)];

    public static string OidOf(byte[] content) => Convert.ToHexStringLower(SHA256.HashData(content));

    public static string PointerTo(byte[] content) =>
        $"version https://git-lfs.github.com/spec/v1\noid sha256:{OidOf(content)}\nsize {content.Length}\n";

    /// <summary>Stores the content, and returns the change that commits its pointer.</summary>
    public Change Add(string path, byte[] content)
    {
        Directory.CreateDirectory(Path.Combine(Storage.Root, Folder));
        File.WriteAllBytes(FileOf(content), content);
        return Change.Text(path, PointerTo(content));
    }

    public Change AddText(string path, string text) => Add(path, Encoding.UTF8.GetBytes(text));

    public string FileOf(byte[] content) => Path.Combine(Storage.Root, Folder, OidOf(content));

    private static bool IsBatch(ServedRequest request) =>
        request.Path.EndsWith("/objects/batch", StringComparison.Ordinal);

    private static bool IsDownload(ServedRequest request) =>
        request.Path.StartsWith($"/{Folder}/", StringComparison.Ordinal);

    private ServedReply? Answer(ServedRequest request)
    {
        if (IsBatch(request))
        {
            return AnswerBatch(request);
        }

        var isRefused = IsDownload(request) && Token is not null &&
            request.Header("Authorization") != $"Bearer {Token}";
        return isRefused ? new ServedReply(403, "text/plain", $"no entry for {request.Header("Authorization")}") : null;
    }

    private ServedReply AnswerBatch(ServedRequest request)
    {
        if (_server.Basic is { } login &&
            request.Header("Authorization") != $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(login))}")
        {
            return new ServedReply(401, MediaType, """{"message":"Credentials needed"}""")
                .With("LFS-Authenticate", "Basic realm=\"Git LFS\"");
        }

        if (request.Header("Accept") != MediaType || request.Header("Content-Type")?.Split(';')[0] != MediaType)
        {
            return new ServedReply(406);
        }

        var objects = JsonNode.Parse(request.Body)!["objects"]!.AsArray();
        if (objects.Count > LargestBatch)
        {
            return new ServedReply(413, MediaType, """{"message":"Too many objects"}""");
        }

        var token = Interlocked.Increment(ref _grants) <= SpoiledGrants ? $"{Token}-spoiled" : Token;
        var answer = new JsonObject { ["objects"] = new JsonArray([.. objects.Select(item => Offer(item!, token))]) };
        return new ServedReply(200, MediaType, answer.ToJsonString());
    }

    private JsonNode Offer(JsonNode wanted, string? token)
    {
        var offer = wanted.DeepClone();
        var name = $"{Folder}/{wanted["oid"]}";
        if (File.Exists(Path.Combine(Storage.Root, name)))
        {
            var header = token is null ? null : new JsonObject { ["Authorization"] = $"Bearer {token}" };
            var download = new JsonObject { ["href"] = EditAddress(Storage.UrlOf(name)), ["header"] = header };
            offer["actions"] = new JsonObject { ["download"] = download };
        }
        else
        {
            offer["error"] = new JsonObject { ["code"] = 404, ["message"] = "No such object" };
        }

        return offer;
    }
}
