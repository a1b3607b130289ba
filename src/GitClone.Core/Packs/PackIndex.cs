using System.Buffers.Binary;
using GitClone.Core.Objects;

namespace GitClone.Core.Packs;

/// <summary>
/// An .idx file. Version 2 is: signature, 256 running counts by first byte, sorted ids, CRCs, 31-bit offsets, and the
/// 64-bit offsets that those with the top bit set point to. Version 1 is the counts, then offset and id in pairs.
/// </summary>
internal sealed class PackIndex : IDisposable
{
    public const int FanoutLength = 256 * 4;
    public const uint LargeOffsetFlag = 0x8000_0000;

    // After these, a search bisects, so that ids which were made to lie close together cost little more.
    private const int MaxGuesses = 8;

    private readonly PagedFile _file;
    private readonly long _length;
    private readonly int _idLength;
    private readonly bool _isVersion1;

    private PackIndex(PagedFile file, ObjectFormat format)
    {
        (_file, _length, _idLength) = (file, file.Length, format.IdLength());
        _isVersion1 = _length < Signature.Length || !At(0, Signature.Length).SequenceEqual(Signature);
    }

    public static ReadOnlySpan<byte> Signature => [0xFF, (byte)'t', (byte)'O', (byte)'c', 0, 0, 0, 2];

    public int Count => CountUpTo(255);

    /// <summary>It holds a file descriptor.</summary>
    public bool IsOpen => _file.IsOpen;

    /// <summary>The checksum of the pack that this index was made for.</summary>
    public ReadOnlySpan<byte> PackChecksum => At(_length - (2 * _idLength), _idLength);

    private int Fanout => _isVersion1 ? 0 : Signature.Length;

    private int Table => Fanout + FanoutLength;

    public static PackIndex Open(string path, ObjectFormat format, bool mayStayOpen = true)
    {
        var index = new PackIndex(new PagedFile(path, mayStayOpen), format);
        if (!index.IsWellFormed())
        {
            index.Dispose();
            throw CloneException.Corrupt($"The pack index '{path}' is damaged.");
        }

        return index;
    }

    /// <summary>The entry's offset, or -1.</summary>
    public long Find(in ObjectId id)
    {
        var wanted = id.Bytes;
        var low = wanted[0] == 0 ? 0 : CountUpTo(wanted[0] - 1);
        var high = CountUpTo(wanted[0]);
        var start = BinaryPrimitives.ReadUInt32BigEndian(wanted);
        var (count, at) = (Count, low + (((long)(start & 0xFFFFFF) * (high - low)) >> 24));
        for (var guesses = MaxGuesses; low < high; guesses--)
        {
            // Ids are spread evenly, so the distance between two tells about how many lie between them.
            var middle = guesses > 0 ? (int)Math.Clamp(at, low, high - 1) : (int)(((uint)low + (uint)high) / 2);
            var found = RawId(middle);
            var distance = start - (long)BinaryPrimitives.ReadUInt32BigEndian(found);
            var order = distance != 0 ? distance : wanted.SequenceCompareTo(found);
            if (order == 0)
            {
                return OffsetAt(middle);
            }

            (low, high) = order > 0 ? (middle + 1, high) : (low, middle);
            at = middle + ((distance * count) >> 32);
        }

        return -1;
    }

    public ObjectId IdAt(int position) => new(RawId(position));

    /// <summary>Null in version 1.</summary>
    public uint? CrcAt(int position) => _isVersion1 ? null : Word(Table + ((long)Count * _idLength) + (4L * position));

    public long OffsetAt(int position)
    {
        if (_isVersion1)
        {
            return Word(Table + ((long)position * (4 + _idLength)));
        }

        var offsets = Table + ((long)Count * (_idLength + 4));
        var small = Word(offsets + (4L * position));
        return small < LargeOffsetFlag
            ? small
            : BinaryPrimitives.ReadInt64BigEndian(At(offsets + (4L * Count) + (8L * (small - LargeOffsetFlag)), 8));
    }

    public void Dispose() => _file.Dispose();

    private bool IsWellFormed()
    {
        var sound = _length >= Table && CountUpTo(0) >= 0;
        for (var first = 1; sound && first < 256; first++)
        {
            sound = CountUpTo(first) >= CountUpTo(first - 1);
        }

        return sound && _length >= Table + ((long)Count * (_idLength + (_isVersion1 ? 4 : 8))) + (2 * _idLength);
    }

    private int CountUpTo(int firstByte) => (int)Word(Fanout + (4 * firstByte));

    private ReadOnlySpan<byte> RawId(int position) => _isVersion1
        ? At(Table + ((long)position * (4 + _idLength)) + 4, _idLength)
        : At(Table + ((long)position * _idLength), _idLength);

    private uint Word(long offset) => BinaryPrimitives.ReadUInt32BigEndian(At(offset, 4));

    private ReadOnlySpan<byte> At(long offset, int length) => offset >= 0 && offset + length <= _length
        ? _file.At(offset, length)
        : throw CloneException.Corrupt("A pack index points beyond its end.");
}
