using GitClone.Core.Objects;

namespace GitClone.Core.Storage.Refs;

/// <summary>A remote's ref, with the local name that a refspec gives it.</summary>
internal sealed record MappedRef(RefEntry Source, ByteString Name, bool Force);

/// <summary>A fetch refspec: [+]source[:destination], or ^source to exclude. Each side may hold one '*'.</summary>
internal sealed record Refspec(ByteString Source, ByteString Destination, bool Force, bool Excludes)
{
    /// <summary>What a server must list for this to match, as ls-refs takes them.</summary>
    public IReadOnlyList<ByteString> Prefixes =>
        Excludes ? [] : IsPattern ? [Source.Slice(0, Star(Source))] : RefName.Expansions(Source);

    public bool IsPattern => Star(Source) >= 0;

    /// <summary>Throws InvalidArgument.</summary>
    public static Refspec Parse(string text)
    {
        var sides = (text is ['+' or '^', ..] ? text[1..] : text).Split(':', 2);
        var refspec = new Refspec(
            sides[0] is "" or "@" ? RefName.Head : ByteString.FromText(sides[0]),
            ByteString.FromText(sides.Length > 1 ? sides[1] : ""),
            text.StartsWith('+'),
            text.StartsWith('^'));
        var fits = refspec.Excludes
            ? sides is [not ""] && !ObjectId.TryParse(sides[0], out _)
            : refspec.IsPattern == (Star(refspec.Destination) >= 0);
        return fits && IsSide(refspec.Source) && (refspec.Destination.Length == 0 || IsSide(refspec.Destination))
            ? refspec
            : throw CloneException.InvalidArgument(
                $"'{ServerText.Clean(text)}' is not a valid refspec. " +
                "Write it like +refs/heads/*:refs/remotes/origin/*.");
    }

    /// <summary>
    /// The local name for each remote ref that the refspecs fetch, once for each local name, in their order.
    /// Short names are expanded as git expands them. A name that is not safe is UnsafeContent; one that is merely
    /// malformed is passed over, as in git.
    /// </summary>
    public static IReadOnlyList<MappedRef> Map(IReadOnlyList<Refspec> refspecs, IReadOnlyList<RefEntry> remoteRefs)
    {
        var exclusions = refspecs.Where(refspec => refspec.Excludes).ToList();
        var sources = refspecs.Select(refspec => refspec.Destination.Length == 0 ? [] : refspec.Select(remoteRefs))
            .ToList();

        // There may be millions of matches, so each is kept only as its number, counted through all the refspecs.
        MappedRef Match(int number)
        {
            var at = 0;
            for (; number >= sources[at].Count; at++)
            {
                number -= sources[at].Count;
            }

            var source = sources[at][number];
            return new(source, refspecs[at].LocalName(source.Name), refspecs[at].Force);
        }

        var total = sources.Sum(selected => selected.Count);
        var picks = new List<int>(total);
        var taken = new HashSet<int>(total, new ByLocalName(number => Match(number).Name));
        for (int at = 0, number = 0; at < refspecs.Count; at++)
        {
            for (var end = number + sources[at].Count; number < end; number++)
            {
                var (source, name, _) = Match(number);
                if (!IsExcluded(exclusions, source.Name) && (name.StartsWith("refs/"u8) || !refspecs[at].IsPattern))
                {
                    RefName.EnsureSafe(name.Span);
                    if (RefName.IsValid(name.Span) && taken.Add(number))
                    {
                        picks.Add(number);
                    }
                }
            }
        }

        return new LazyList<MappedRef>(picks.Count, index => Match(picks[index]));
    }

    /// <summary>The refs that the source names: all that match a pattern, or the best match for a name.</summary>
    public IReadOnlyList<RefEntry> Select(IReadOnlyList<RefEntry> remoteRefs)
    {
        if (IsPattern)
        {
            return SortedRefs.Rewrite(remoteRefs, entry => Matches(Source, entry.Name) ? entry : null);
        }

        if (ObjectId.TryParse(Source.Span, out var id))
        {
            return [new RefEntry(Source, id)];
        }

        foreach (var name in RefName.Expansions(Source))
        {
            if (RefList.FindUnsorted(remoteRefs, name) is { } found)
            {
                return [found];
            }
        }

        return [];
    }

    /// <summary>Whether this could have fetched a ref to that local name.</summary>
    public bool Covers(ByteString localName) =>
        IsPattern ? Matches(Destination, localName) : LocalName(Source) == localName;

    private static int Star(ByteString side) => side.Span.IndexOf((byte)'*');

    private static bool IsSide(ByteString side) => RefName.IsWellFormed(Substitute(side, "x"u8).Span);

    private static ByteString Substitute(ByteString side, ReadOnlySpan<byte> part) =>
        Star(side) is >= 0 and var star
            ? new ByteString([.. side.Span[..star], .. part, .. side.Span[(star + 1)..]])
            : side;

    private static bool Matches(ByteString side, ByteString name) =>
        Star(side) is >= 0 and var star
            ? name.Length >= side.Length - 1 && name.StartsWith(side.Span[..star]) &&
                name.Span.EndsWith(side.Span[(star + 1)..])
            : side == name;

    private static bool IsExcluded(List<Refspec> exclusions, ByteString name) =>
        exclusions.Exists(exclusion => Matches(exclusion.Source, name));

    private ByteString LocalName(ByteString remoteName)
    {
        if (IsPattern)
        {
            return Substitute(Destination, remoteName.Span.Slice(Star(Source), remoteName.Length - Source.Length + 1));
        }

        var hasKind = Destination.StartsWith("heads/"u8) || Destination.StartsWith("tags/"u8) ||
            Destination.StartsWith("remotes/"u8);
        return Destination.StartsWith("refs/"u8) ? Destination : (hasKind ? "refs/"u8 : RefName.Branches) + Destination;
    }

    private sealed class ByLocalName(Func<int, ByteString> nameOf) : IEqualityComparer<int>
    {
        public bool Equals(int x, int y) => nameOf(x) == nameOf(y);

        public int GetHashCode(int obj) => nameOf(obj).GetHashCode();
    }
}
