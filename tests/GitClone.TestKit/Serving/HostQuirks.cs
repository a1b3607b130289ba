using System.Text;

namespace GitClone.TestKit;

/// <summary>Makes a <see cref="GitServer"/> behave as some real hosts do.</summary>
public static class HostQuirks
{
    /// <summary>Only v0, no deepen-since, no offset deltas, and a refusal unless multi_ack is asked for.</summary>
    public static void ActAsAzureDevOps(GitServer server)
    {
        server.V0Only = true;
        server.HiddenCapabilities = ["deepen-since", "deepen-not", "ofs-delta", "filter"];
        server.Intercept = request => request.IsFetch && !request.Text.Contains("multi_ack") ? new(400) : null;
    }

    /// <summary>GitLab redirects the GET of a URL without '.git', and no POST.</summary>
    public static void RedirectOnlyTheGreeting(GitServer server) => server.Intercept = request =>
        request.IsAdvertisement && !request.Path.Contains(".git/")
            ? new ServedReply(301).With("Location", request.Target.Replace("/info/refs", ".git/info/refs"))
            : null;

    /// <summary>An overloaded GitLab answers the first fetches with an ERR packet and status 200.</summary>
    public static void BeOverloaded(GitServer server, int times) => server.Intercept = request =>
        request.IsFetch && Interlocked.Decrement(ref times) >= 0
            ? new ServedReply(
                200,
                "application/x-git-upload-pack-result",
                Packets.Join("ERR GitLab is currently unable to handle this request due to load.\n"))
            : null;

    /// <summary>Gerrit and JGit may send no banner, agent or line ends, and mind what they did not offer.</summary>
    public static void GreetTersely(GitServer server)
    {
        server.HiddenCapabilities = ["agent"];
        server.Intercept = request => request.Text.Contains("agent=") ? new(400) : null;
        server.Rewrite = (request, body) => request.IsAdvertisement
            ? Packets.Join(Packets.Split(body)
                .SkipWhile(line => line is null or ['#', ..]).Select(line => line?.TrimEnd('\n')))
            : body;
    }

    /// <summary>Fails at one step in one way, quoting the request's secrets wherever a server's words can go.</summary>
    public static void EchoSecrets(GitServer server, string way, bool atFetch) => server.Intercept = request =>
    {
        var header = request.Header("Authorization") ?? "";
        var plain = header.Split(' ') is ["Basic", var pair]
            ? Encoding.UTF8.GetString(Convert.FromBase64String(pair))
            : "";
        var echo = $"{header} {plain} {request.Header("X-Key")}";
        var type = $"application/x-git-upload-pack-{(atFetch ? "result" : "advertisement")}";
        return header.Length == 0 ? new(401) : atFetch && !request.IsFetch ? null : way switch
        {
            "ERR" => new(200, type, Packets.Join($"ERR {echo}\n")),
            "side band" => new(200, type, Packets.Join("packfile\n", $"\u0002fatal: {echo}\n", $"\u0003{echo}\n")),
            "nonsense" => new(200, type, echo),
            "HTML" => new(200, "text/html", $"<html>{echo}"),
            "redirect" => new ServedReply(302)
                .With("Location", $"/{Uri.EscapeDataString(plain)}/{header.Split(' ')[^1]}"),
            "bad header" => new ServedReply(200).With($"\u0001{echo}\r\n{echo.Replace(':', ' ')}\r\nX", "y"),
            _ => new(int.Parse(way, null), "text/plain", echo),
        };
    };
}
