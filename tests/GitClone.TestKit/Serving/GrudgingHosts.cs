namespace GitClone.TestKit;

/// <summary>Makes a <see cref="GitServer"/> withhold what resuming would like to use.</summary>
public static class GrudgingHosts
{
    private const string Result = "application/x-git-upload-pack-result";

    /// <param name="traits">Joined by '+', such as 'v0+no ids:403'.</param>
    public static void Apply(GitServer server, string repository, string traits)
    {
        foreach (var trait in traits.Split('+'))
        {
            switch (trait.Split(':'))
            {
                case ["stock"]:
                    break;
                case ["v0"]:
                    server.V0Only = true;
                    break;
                case ["no filters"]:
                    Configure(server, "uploadpack.allowFilter=false");
                    break;
                case ["only blob filter"]:
                    Configure(server, "uploadpackfilter.allow=false", "uploadpackfilter.blob:none.allow=true");
                    break;
                case ["no bitmaps"]:
                    Configure(server, "pack.useBitmaps=false");
                    break;
                case ["no shallow"]:
                    server.HiddenCapabilities = ["shallow", "deepen-since", "deepen-not", "deepen-relative"];
                    break;
                case ["small requests"]:
                    Refuse(server, "413", request => request.Body.Length > 6000);
                    break;
                case ["no ids", var way]:
                    var tips = Git.Execute(repository, ["for-each-ref", "--format=%(objectname)"]).Lines;
                    Refuse(server, way, request => Ids(request, "want").Except(tips).Any());
                    break;
                case ["commit haves", var way]:
                    var commits = Git.Execute(repository, ["rev-list", "--all", "--objects", "--filter=tree:0"]).Lines
                        .Select(line => line.Split(' ')[0]).ToList();
                    Refuse(server, way, request => Ids(request, "have").Except(commits).Any());
                    break;
                default:
                    throw new ArgumentException($"'{trait}' is no trait.", nameof(traits));
            }
        }
    }

    private static void Configure(GitServer server, params string[] settings) =>
        server.GitConfig = [.. server.GitConfig, .. settings];

    private static IEnumerable<string> Ids(ServedRequest request, string verb) => Packets.Split(request.Body)
        .Select(line => line?.TrimEnd('\n').Split(' '))
        .Where(words => words?[0] == verb)
        .Select(words => words![1]);

    private static void Refuse(GitServer server, string way, Func<ServedRequest, bool> isRefused)
    {
        var earlier = server.Intercept;
        server.Intercept = request =>
            earlier?.Invoke(request) ?? (request.IsFetch && isRefused(request) ? Refusal(way) : null);
    }

    private static ServedReply Refusal(string way) => way switch
    {
        "ERR" => new(200, Result, Packets.Join("ERR upload-pack: not our ref\n")),
        "odd" => new(200, Result, Packets.Join("ERR this is against our policy\n")),
        "empty" => new(200, Result, ""),
        _ => new(int.Parse(way, null)),
    };
}
