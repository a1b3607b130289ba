namespace GitClone.Core.Storage.Refs;

/// <summary>A fetch refspec: [+]source[:destination], or ^source to exclude. Each side may hold one '*'.</summary>
public sealed record Refspec(ByteString Source, ByteString Destination, bool Force, bool Excludes)
{
    /// <summary>What a server must list for this to match, as ls-refs takes them.</summary>
    public IReadOnlyList<ByteString> Prefixes => throw new NotImplementedException();

    /// <summary>Throws InvalidArgument.</summary>
    public static Refspec Parse(string text) => throw new NotImplementedException();

    /// <summary>
    /// The local name for each remote ref that the refspecs fetch, once for each local name, in their order.
    /// Short names are expanded as git expands them.
    /// </summary>
    public static IReadOnlyList<(RefEntry Source, ByteString Name, bool Force)> Map(
        IReadOnlyList<Refspec> refspecs, IReadOnlyList<RefEntry> remoteRefs) => throw new NotImplementedException();
}
