namespace GitClone.Core.Platform.Files;

/// <summary>
/// Opens the folders below a root one name at a time, so it never follows a link. It remembers the folders above the
/// current one, so a move costs as much as the two paths differ, however deep they are. For one thread.
/// </summary>
internal sealed class FolderCursor(Folder root) : IDisposable
{
    /// <summary>
    /// A process may have few descriptors. So this many of the nearest folders stay open, and one in this many of the
    /// others, from which those in between can be opened again.
    /// </summary>
    private const int Stride = 32;

    private readonly List<Step> _trail = [];
    private byte[] _path = [];

    private Folder Current => _trail.Count == 0 ? root : _trail[^1].Folder!;

    private int CurrentLength => _trail.Count == 0 ? 0 : _trail[^1].PathLength;

    /// <summary>The folder that holds a path, valid until the next call. Null if it is absent or a link.</summary>
    public Folder? ParentOf(ReadOnlySpan<byte> path, out ReadOnlySpan<byte> name)
    {
        var nameStart = path.LastIndexOf((byte)'/') + 1;
        name = path[nameStart..];
        var nearest = NearestAbove(path, out _);
        return CurrentLength == nameStart ? nearest : null;
    }

    /// <summary>The deepest folder that exists above a path, valid until the next call.</summary>
    /// <param name="name">The name that follows that folder in the path.</param>
    public Folder NearestAbove(ReadOnlySpan<byte> path, out ReadOnlySpan<byte> name)
    {
        GoUpTo(path.CommonPrefixLength(_path.AsSpan(0, CurrentLength)));
        if (_path.Length < path.Length)
        {
            _path = new byte[2 * path.Length];
        }

        path.CopyTo(_path);
        while (true)
        {
            var rest = path[CurrentLength..];
            var slash = rest.IndexOf((byte)'/');
            name = slash < 0 ? rest : rest[..slash];
            if (slash < 0 || !TryEnter(name))
            {
                return Current;
            }
        }
    }

    public FileStatus Status(ReadOnlySpan<byte> path) => ParentOf(path, out var name)?.Status(name) ?? default;

    /// <summary>Goes back to the root; the cursor can be used again.</summary>
    public void Dispose() => GoUpTo(0);

    /// <summary>Goes to the deepest open folder whose path is no longer than this.</summary>
    private void GoUpTo(int pathLength)
    {
        while (_trail is [.., var last] && (last.PathLength > pathLength || last.Folder is null))
        {
            last.Folder?.Dispose();
            _trail.RemoveAt(_trail.Count - 1);
        }
    }

    private bool TryEnter(ReadOnlySpan<byte> name)
    {
        if (Current.TryOpen(name) is not { } folder)
        {
            return false;
        }

        _trail.Add(new Step(CurrentLength + name.Length + 1) { Folder = folder });
        var distantDepth = _trail.Count - Stride;
        if (distantDepth > 0 && distantDepth % Stride != 0)
        {
            var distant = _trail[distantDepth - 1];
            distant.Folder?.Dispose();
            distant.Folder = null;
        }

        return true;
    }

    /// <param name="PathLength">With the closing slash.</param>
    private sealed record Step(int PathLength)
    {
        /// <summary>Null once it is closed.</summary>
        public Folder? Folder { get; set; }
    }
}
