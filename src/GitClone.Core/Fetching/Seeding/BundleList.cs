using GitClone.Core.Configuration;
using GitClone.Core.History;

namespace GitClone.Core.Fetching.Seeding;

/// <summary>The bundle.* keys of a bundle list, from a file or from the server.</summary>
/// <param name="NeedsAll">False where any one of the bundles is enough.</param>
/// <param name="Bundles">Those that suit the clone's filter, oldest first where they have creation tokens.</param>
internal sealed record BundleList(bool NeedsAll, bool HasTokens, IReadOnlyList<(string Uri, ulong Token)> Bundles)
{
    public static BundleList From(GitConfig list, ObjectFilter? filter)
    {
        if (list.GetInteger("bundle.version") is not (1 or null) ||
            list.Get("bundle.mode") is not ("all" or "any" or null))
        {
            throw CloneException.Corrupt("The bundle list has an unknown version or mode.");
        }

        var all = list.Subsections("bundle").Where(id => list.Get($"bundle.{id}.uri") is not null)
            .ToLookup(id => list.Get($"bundle.{id}.filter") is { } spec ? Expanded(spec) : "");
        var suitable = all.Contains(filter?.Spec ?? "") ? all[filter?.Spec ?? ""] : all[""];
        var bundles = suitable.Select(id => (
            Uri: list.Get($"bundle.{id}.uri")!,
            Token: ulong.TryParse(list.Get($"bundle.{id}.creationToken"), out var token) ? token : 0));
        var hasTokens = list.Get("bundle.heuristic") == "creationToken";
        var needsAll = list.Get("bundle.mode") != "any" || hasTokens;
        return new BundleList(needsAll, hasTokens, [.. bundles.OrderBy(bundle => bundle.Token)]);
    }

    // A bundle with an unknown filter matches no clone, but the rest of the list is still usable.
    private static string Expanded(string spec) => ObjectFilter.TryParse(spec)?.Spec ?? spec;
}
