using System.Runtime.CompilerServices;

namespace GitClone.Core.Objects;

internal enum EntryMode
{
    Tree = 0x4000,
    File = 0x81A4,
    Executable = 0x81ED,
    Link = 0xA000,
    Submodule = 0xE000,
}

/// <summary>Steps through a tree, whose entries are: octal mode, space, name, NUL, raw id.</summary>
internal ref struct TreeReader(ReadOnlySpan<byte> tree, ObjectFormat format)
{
    private readonly int _idLength = format.IdLength();
    private ReadOnlySpan<byte> _rest = tree;

    /// <summary>The mode as git reads it; old repositories hold others, such as 100664.</summary>
    public readonly EntryMode Mode => (RawMode & 0xF000) switch
    {
        0x4000 => EntryMode.Tree,
        0x8000 => (RawMode & 0x40) != 0 ? EntryMode.Executable : EntryMode.File,
        0xA000 => EntryMode.Link,
        _ => EntryMode.Submodule,
    };

    /// <summary>None for a submodule, whose commit lives in another repository.</summary>
    public readonly ObjectKind Kind => (RawMode & 0xF000) switch
    {
        0x4000 => ObjectKind.Tree,
        0x8000 or 0xA000 => ObjectKind.Blob,
        _ => ObjectKind.None,
    };

    public int RawMode { get; private set; }

    public ReadOnlySpan<byte> Name { get; private set; }

    public ReadOnlySpan<byte> RawId { get; private set; }

    public readonly ObjectId Id => new(RawId);

    /// <summary>Sorts files by the end of their names, which puts likely delta bases together.</summary>
    public readonly uint NameHash
    {
        get
        {
            uint key = 0;
            foreach (var symbol in Name)
            {
                key = (key / 3) + ((uint)symbol << 23);
            }

            return key;
        }
    }

    /// <summary>How many bytes follow the current entry.</summary>
    public readonly int Remaining => _rest.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        var rest = _rest;
        if (rest.IsEmpty)
        {
            return false;
        }

        var mode = 0;
        var space = 0;
        while (space < rest.Length && (uint)(rest[space] - '0') < 8)
        {
            mode = (mode << 3) | (rest[space++] - '0');
        }

        var end = rest.IndexOf((byte)0);
        if (space == 0 || end <= space + 1 || rest[space] != ' ' || rest.Length - end <= _idLength)
        {
            throw Malformed();
        }

        RawMode = mode;
        Name = rest[(space + 1)..end];
        RawId = rest.Slice(end + 1, _idLength);
        _rest = rest[(end + 1 + _idLength)..];
        return true;
    }

    private static CloneException Malformed() => CloneException.Corrupt("A tree has a malformed entry.");
}
