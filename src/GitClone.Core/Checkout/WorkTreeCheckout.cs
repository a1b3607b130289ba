using GitClone.Core.Objects;

namespace GitClone.Core.Checkout;

/// <summary>
/// Writes a commit's files and the index. Files are made in a staging folder and moved into place when whole, never
/// over something that is there, so it can run again after any interruption.
/// </summary>
public sealed class WorkTreeCheckout : IDisposable
{
    /// <summary>Reads the commit and its trees, and no blob, and checks every path. The source is not kept.</summary>
    public static WorkTreeCheckout Plan(CheckoutOptions options, IObjectSource objects, Operation operation) =>
        throw new NotImplementedException();

    /// <summary>
    /// Shows it a blob that passes by during the download, from any thread. It stages the files that have this content
    /// where that is possible already; whatever goes wrong is left for <see cref="Finish"/> to try again.
    /// </summary>
    public void Offer(in ObjectId id, ReadOnlySpan<byte> content) => throw new NotImplementedException();

    /// <summary>Writes the rest, moves all into place, and writes the index and the sparse patterns.</summary>
    public CheckoutOutcome Finish(IObjectSource objects) => throw new NotImplementedException();

    /// <summary>Removes what is still staged.</summary>
    public void Dispose() => throw new NotImplementedException();
}
