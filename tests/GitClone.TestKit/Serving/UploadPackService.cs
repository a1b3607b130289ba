using System.Collections.Concurrent;

namespace GitClone.TestKit;

/// <summary>Smart HTTP, answered by git upload-pack.</summary>
internal sealed class UploadPackService(ServerDials dials)
{
    private const string Advertisement = "application/x-git-upload-pack-advertisement";
    private const string Result = "application/x-git-upload-pack-result";
    private readonly ConcurrentDictionary<string, byte[]> _replays = new();

    public ServedReply Answer(string repository, ServedRequest request)
    {
        if (!Directory.Exists(repository))
        {
            return new ServedReply(404);
        }

        var protocol = dials.V0Only ? "" : request.Header("Git-Protocol") ?? "";
        if (request.IsAdvertisement)
        {
            var greeting = Recall(repository, protocol, request);
            return new ServedReply(200, Advertisement, Advertise(greeting));
        }

        if (dials.AdvertisedBundles.Count > 0 && request.Text.Contains("command=bundle-uri", StringComparison.Ordinal))
        {
            return new ServedReply(200, Result, Packets.Join([.. dials.AdvertisedBundles, null]));
        }

        if (dials.Replay)
        {
            return new ServedReply(200, Result, Recall(repository, protocol, request));
        }

        var file = File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);
        Run(repository, protocol, request, file);
        file.Position = 0;
        return new ServedReply(200, file, file.Length).With("Content-Type", Result);
    }

    private byte[] Recall(string repository, string protocol, ServedRequest request)
    {
        byte[] Ask(string key)
        {
            using var output = new MemoryStream();
            Run(repository, protocol, request, output);
            return output.ToArray();
        }

        var key = string.Join('\n', repository, protocol, request.Text);
        return dials.Replay ? _replays.GetOrAdd(key, Ask) : Ask(key);
    }

    private void Run(string repository, string protocol, ServedRequest request, Stream output)
    {
        string[] arguments =
        [
            .. dials.GitConfig.SelectMany(setting => new[] { "-c", setting }),
            "upload-pack",
            "--stateless-rpc",
            request.IsAdvertisement ? "--advertise-refs" : "--no-advertise-refs",
            repository,
        ];
        var variables = new Dictionary<string, string> { ["GIT_PROTOCOL"] = protocol };
        Git.Pipe(repository, arguments, input => input.Write(request.Body), output, variables);
    }

    private byte[] Advertise(byte[] greeting)
    {
        var lines = Packets.Split(greeting);
        if (lines is not ["version 2\n", ..])
        {
            return Packets.Join(["# service=git-upload-pack\n", null, .. lines.Select(line => Hide(line, '\0'))]);
        }

        if (dials.AdvertisedBundles.Count > 0)
        {
            lines.Insert(1, "bundle-uri\n");
        }

        return Packets.Join(lines.Where(line => line is null || IsShown(line)).Select(line => Hide(line, '=')));
    }

    /// <summary>Drops the hidden words from the list that follows the separator.</summary>
    private string? Hide(string? line, char separator) =>
        line?.TrimEnd('\n').Split(separator, 2) is [var start, var words]
            ? $"{start}{separator}{string.Join(' ', words.Split(' ').Where(IsShown))}\n"
            : line;

    private bool IsShown(string capability) => !dials.HiddenCapabilities.Contains(capability.Split('=', '\n')[0]);
}
