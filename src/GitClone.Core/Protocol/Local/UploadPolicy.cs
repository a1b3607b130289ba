using GitClone.Core.Configuration;
using GitClone.Core.History;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Protocol.Local;

/// <summary>The settings by which a repository limits what upload-pack offers.</summary>
internal sealed class UploadPolicy(GitConfig config)
{
    /// <summary>The last rule that applies decides, so they are kept in reverse.</summary>
    private readonly (ByteString Prefix, bool Hides)[] _rules =
    [
        .. config.Entries
            .Where(entry => entry is { Key: "transfer.hiderefs" or "uploadpack.hiderefs", Value: not null })
            .Select(entry => entry.Value!.TrimEnd('/'))
            .Select(rule => (ByteString.FromText(rule.TrimStart('!', '^')), !rule.StartsWith('!')))
            .Reverse(),
    ];

    public bool AllowsFilters => config.GetBool("uploadpack.allowFilter") ?? false;

    public bool TellsUnborn => config.Get("lsrefs.unborn") is null or "advertise" && !Hides(RefName.Head);

    public bool Hides(ByteString name)
    {
        foreach (var (prefix, hides) in _rules)
        {
            if (name.StartsWith(prefix.Span) && name.Span[prefix.Length..] is [] or [(byte)'/', ..])
            {
                return hides;
            }
        }

        return false;
    }

    public void EnsureAllowed(ObjectFilter? filter)
    {
        if (filter is not null && !(AllowsFilters && Allows(filter.Spec)))
        {
            throw new RequestRefusedException($"its configuration does not allow the filter '{filter.Spec}'");
        }
    }

    private bool Allows(string spec)
    {
        if (spec.Split(':', 2) is not [var family, var argument])
        {
            return false;
        }

        var kind = family is "tree" or "combine" ? family : spec.Split('=')[0];
        var deepest = kind == "tree" ? config.GetInteger("uploadpackfilter.tree.maxDepth") : null;
        var byDefault = deepest is not null || config.GetBool("uploadpackfilter.allow") != false;
        return (config.GetBool($"uploadpackfilter.{kind}.allow") ?? byDefault) &&
            !(GitConfig.ParseInteger(argument) > deepest) &&
            (kind != "combine" || argument.Split('+').Select(Uri.UnescapeDataString).All(Allows));
    }
}
