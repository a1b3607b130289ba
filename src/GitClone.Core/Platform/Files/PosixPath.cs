using System.Runtime.CompilerServices;

namespace GitClone.Core.Platform.Files;

/// <summary>
/// A relative path as a call takes it: a descriptor and a name that ends in NUL. Of a path too long for one call, the
/// leading folders are opened first.
/// </summary>
internal readonly unsafe ref struct PosixPath
{
    /// <summary>PATH_MAX on macOS, the smaller of the two.</summary>
    public const int Capacity = 1024;

    private readonly int _start;

    /// <param name="stack">Memory that cannot move.</param>
    public PosixPath(int folder, ReadOnlySpan<byte> path, Span<byte> stack)
    {
        _start = folder;
        Folder = folder;
        Name = (byte*)Unsafe.AsPointer(ref stack[0]);
        var rest = path;
        while (rest.Length >= Capacity)
        {
            var calls = PosixCalls.Current;
            var cut = Math.Max(0, rest[..Capacity].LastIndexOf((byte)'/'));
            Terminate(rest[..cut], stack);
            var next = calls.Open(Folder, Name, OpenKind.Folder, 0);
            var error = cut == 0 ? calls.NameTooLong : PosixCalls.Error;
            Dispose();
            Folder = next >= 0 ? next : throw calls.Failure(error, path);
            rest = rest[(cut + 1)..];
        }

        Terminate(rest, stack);
    }

    public int Folder { get; }

    public byte* Name { get; }

    public void Dispose()
    {
        if (Folder != _start)
        {
            _ = PosixCalls.Current.Close(Folder);
        }
    }

    private static void Terminate(ReadOnlySpan<byte> path, Span<byte> stack)
    {
        path.CopyTo(stack);
        stack[path.Length] = 0;
    }
}
