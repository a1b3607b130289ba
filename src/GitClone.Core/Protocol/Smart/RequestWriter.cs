using GitClone.Core.Objects;

namespace GitClone.Core.Protocol.Smart;

/// <summary>
/// Writes requests, using only capabilities that the server offered. A fetch sends all its haves and 'done' at once,
/// because rounds of negotiation cost more than the lines that they save.
/// </summary>
internal sealed class RequestWriter(Capabilities server, IReadOnlyList<string> serverOptions)
{
    public ReadOnlyMemory<byte> ListRefs(IReadOnlyList<ByteString> prefixes)
    {
        var packets = Command("ls-refs").Line("peel").Line("symrefs");
        LineIf(packets, server.HasFeature("ls-refs", "unborn"), "unborn");
        foreach (var prefix in prefixes)
        {
            packets.Line("ref-prefix " + prefix.ToText());
        }

        return packets.Flush().Message;
    }

    public ReadOnlyMemory<byte> ListBundles() => Command("bundle-uri").Flush().Message;

    public ReadOnlyMemory<byte> Fetch(FetchRequest request) =>
        server.Version == 2 ? FetchCommand(request) : Upload(request);

    /// <summary>Whether to ask for sideband-all. git sends packfile URIs only with it.</summary>
    public bool FramesWholeAnswer(FetchRequest request) => WantsPackUris(request) && server.CanFetch("sideband-all");

    private static void LineIf(PacketWriter packets, bool condition, string line)
    {
        if (condition)
        {
            packets.Line(line);
        }
    }

    private static void Ids(PacketWriter packets, string verb, IEnumerable<ObjectId> ids)
    {
        foreach (var id in ids)
        {
            packets.Line(verb, id);
        }
    }

    private bool WantsPackUris(FetchRequest request) =>
        request.PackUriSchemes.Count > 0 && server.CanFetch("packfile-uris");

    private PacketWriter Command(string name)
    {
        var packets = new PacketWriter().Line("command=" + name);
        LineIf(packets, server.Has("agent"), "agent=" + Capabilities.Agent);
        LineIf(packets, server.Has("object-format"), "object-format=" + server.Format.GitName());
        foreach (var option in serverOptions)
        {
            packets.Line("server-option=" + option);
        }

        return packets.Delimiter();
    }

    private ReadOnlyMemory<byte> FetchCommand(FetchRequest request)
    {
        var packets = Command("fetch").Line("thin-pack").Line("ofs-delta");
        LineIf(packets, server.KeepsAliveWithoutProgress, "no-progress");
        LineIf(packets, request.IncludeTags, "include-tag");
        LineIf(packets, FramesWholeAnswer(request), "sideband-all");
        LineIf(packets, WantsPackUris(request), "packfile-uris " + string.Join(',', request.PackUriSchemes));
        Limit(packets, request);
        Ids(packets, "want ", request.Wants);
        Ids(packets, "have ", request.Haves);
        return packets.Line("done").Flush().Message;
    }

    private ReadOnlyMemory<byte> Upload(FetchRequest request)
    {
        var packets = new PacketWriter();
        for (var number = 0; number < request.Wants.Count; number++)
        {
            packets.Line("want " + request.Wants[number].ToString() + (number == 0 ? Chosen(request) : ""));
        }

        Limit(packets, request);
        Ids(packets.Flush(), "have ", request.Haves);
        return packets.Line("done").Message;
    }

    private string Chosen(FetchRequest request)
    {
        var acknowledgements = server.Has("multi_ack_detailed") ? "multi_ack_detailed" : "multi_ack";
        string?[] wanted =
        [
            request.DisableMultiAck ? null : acknowledgements,
            server.Has("side-band-64k") ? "side-band-64k" : "side-band",
            "thin-pack",
            "ofs-delta",
            server.KeepsAliveWithoutProgress ? "no-progress" : null,
            request.IncludeTags ? "include-tag" : null,
            request.Limit.Since is null ? null : "deepen-since",
            request.Limit.Exclude is { Count: > 0 } ? "deepen-not" : null,
            request.Filter is null ? null : "filter",
            "object-format=" + server.Format.GitName(),
            "agent=" + Capabilities.Agent,
        ];
        return string.Concat(
            wanted.Where(name => name is not null && server.Has(name.Split('=')[0])).Select(name => " " + name));
    }

    private void Limit(PacketWriter packets, FetchRequest request)
    {
        Ids(packets, "shallow ", server.CanFetch("shallow") ? request.Shallow : []);
        if (request.Limit.Depth is { } depth)
        {
            packets.Line(FormattableString.Invariant($"deepen {depth}"));
        }

        if (request.Limit.Since is { } since)
        {
            packets.Line(FormattableString.Invariant($"deepen-since {Math.Max(1, since.ToUnixTimeSeconds())}"));
        }

        foreach (var excluded in request.Limit.Exclude ?? [])
        {
            packets.Line("deepen-not " + excluded);
        }

        LineIf(packets, request.Filter is not null && server.CanFetch("filter"), "filter " + request.Filter?.Spec);
    }
}
