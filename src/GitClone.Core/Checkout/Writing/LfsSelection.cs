using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Checkout.Writing;

/// <summary>Decides which LFS files of a commit get their content, and which stay pointers.</summary>
internal sealed class LfsSelection
{
    private readonly LfsPathFilter _filter;
    private readonly bool _skipsAll;

    /// <param name="root">The top of the commit, whose .lfsconfig applies.</param>
    public LfsSelection(CheckoutOptions options, TreeNode root, IObjectSource objects, Operation operation)
    {
        if (options.FetchMissing is not null && root.Find(".lfsconfig"u8, isFolder: false) is >= 0 and var at &&
            root.Items[at].Mode != EntryMode.Submodule)
        {
            MissingObjects.Fetch([root.IdOf(root.Items[at])], objects, options.FetchMissing);
        }

        using var reader = objects.OpenReader();
        Settings = LfsSettings.Load(options.Config, reader, root.Id, operation);
        _filter = new LfsPathFilter(Settings);
        _skipsAll = options.Lfs is null || Settings.SkipsSmudge;
    }

    public LfsSettings Settings { get; }

    public bool Wants(ReadOnlySpan<byte> path) => !_skipsAll && _filter.Selects(path);
}
