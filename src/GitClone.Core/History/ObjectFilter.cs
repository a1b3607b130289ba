using System.Buffers;
using System.Globalization;
using GitClone.Core.Objects;

namespace GitClone.Core.History;

/// <summary>A filter of git-rev-list(1): which objects a partial clone leaves on the server.</summary>
internal sealed record ObjectFilter
{
    private static readonly SearchValues<char> Reserved = SearchValues.Create(" ~`!@#$^&*()[]{}\\;'\",<>?");

    private long _blobLimit = long.MaxValue;
    private long _treeDepth = long.MaxValue;
    private int _omittedKinds;

    public static ObjectFilter NoBlobs => Parse("blob:none");

    public static ObjectFilter NoTrees => Parse("tree:0");

    /// <summary>As git sends it and writes it to config, with sizes expanded.</summary>
    public required string Spec { get; init; }

    /// <summary>For sparse:oid, the name of the blob that lists the paths to keep.</summary>
    public string? SparseBlob { get; private set; }

    /// <summary>Only the server can tell which blobs this filter keeps.</summary>
    public bool SelectsBlobs =>
        !Omits(ObjectKind.Blob, 1, 0) && (_blobLimit != long.MaxValue || SparseBlob is not null);

    public bool DependsOnDepth => _treeDepth is > 0 and < long.MaxValue;

    public static ObjectFilter Only(ObjectKind kind) => Parse("object:type=" + kind.Noun());

    /// <summary>Throws InvalidArgument.</summary>
    public static ObjectFilter Parse(string spec) => TryParse(spec) ?? throw CloneException.InvalidArgument(
        $"-Filter '{ServerText.Clean(spec)}' is not a valid filter. Use blob:none, blob:limit=<n>[kmg], " +
        "tree:<depth>, object:type=<kind>, sparse:oid=<blob> or combine:<filter>+<filter>.");

    public static ObjectFilter? TryParse(string spec)
    {
        var filter = new ObjectFilter { Spec = spec };
        if (spec.AsSpan().ContainsAnyInRange('\0', '\x1F') || !filter.Add(spec))
        {
            return null;
        }

        return spec.StartsWith("blob:limit=", StringComparison.Ordinal)
            ? filter with { Spec = FormattableString.Invariant($"blob:limit={filter._blobLimit}") }
            : filter;
    }

    /// <summary>
    /// Whether it leaves an object out, sparse:oid aside. A commit's tree has depth 0, its entries 1.
    /// </summary>
    public bool Omits(ObjectKind kind, int depth, long size) =>
        (_omittedKinds & (1 << (int)kind)) != 0 ||
        (kind is ObjectKind.Tree or ObjectKind.Blob && depth >= _treeDepth) ||
        (kind == ObjectKind.Blob && size >= _blobLimit);

    /// <summary>
    /// Whether an object may be missing under this filter, as far as that can be told without having it.
    /// </summary>
    public bool MayOmit(ObjectKind kind, int depth) =>
        Omits(kind, depth, 0) || (kind == ObjectKind.Blob && SelectsBlobs);

    /// <summary>A filter that keeps the same blobs as this one, and no other objects.</summary>
    public ObjectFilter BlobsAlone() => Parse(
        (Spec.StartsWith("combine:", StringComparison.Ordinal) ? Spec : "combine:" + Uri.EscapeDataString(Spec)) +
        "+object:type=blob");

    private static bool TryNumber(string text, out long number)
    {
        var unit = text.Length > 0 ? "kmg".IndexOf(char.ToLowerInvariant(text[^1])) + 1 : 0;
        var digits = unit > 0 ? text[..^1] : text;
        var valid = long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out number) &&
            number < long.MaxValue >> (10 * unit);
        number <<= 10 * unit;
        return valid;
    }

    private bool Add(string spec)
    {
        var value = spec[(spec.IndexOf('=') + 1)..];
        switch (spec[..^value.Length])
        {
            case "" when spec == "blob:none":
                _blobLimit = 0;
                return true;
            case "blob:limit=" when TryNumber(value, out var limit):
                _blobLimit = Math.Min(_blobLimit, limit);
                return true;
            case "" when spec.StartsWith("tree:", StringComparison.Ordinal) && TryNumber(spec[5..], out var depth):
                _treeDepth = Math.Min(_treeDepth, depth);
                return true;
            case "object:type="
                when ObjectKinds.Parse(ByteString.FromText(value).Span) is not ObjectKind.None and var kind:
                _omittedKinds |= ~(1 << (int)kind);
                return true;
            case "sparse:oid=" when value.Length > 0:
                SparseBlob = value;
                return true;
            default:
                return spec.StartsWith("combine:", StringComparison.Ordinal) &&
                    spec[8..].Split('+', StringSplitOptions.RemoveEmptyEntries) is { Length: > 0 } parts &&
                    parts.All(part => !part.AsSpan().ContainsAny(Reserved) && Add(Uri.UnescapeDataString(part)));
        }
    }
}
