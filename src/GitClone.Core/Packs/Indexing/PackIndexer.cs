using System.Buffers.Binary;
using System.Collections.Concurrent;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Compression;
using Microsoft.Win32.SafeHandles;

namespace GitClone.Core.Packs.Indexing;

/// <summary>
/// Verifies a pack and writes its index, while it arrives. A pack is "PACK", a version, a count, that many entries,
/// and a checksum.
/// </summary>
internal sealed class PackIndexer : IDisposable
{
    private readonly string _path;
    private readonly SafeFileHandle _file;
    private readonly IndexingJob _job;
    private readonly DeltaWorkers _workers;
    private readonly PackInput _input;
    private readonly EntryScanner _scanner;
    private readonly BackgroundFlush? _flush;
    private long _announced;
    private long _usefulBytes;
    private bool _hasGaps;

    private PackIndexer(Stream? source, string path, IndexingOptions options, bool isSalvage, Operation operation)
    {
        _path = path;
        _file = File.OpenHandle(
            path,
            source is null ? FileMode.Open : FileMode.CreateNew,
            isSalvage || options.IsReadOnly ? FileAccess.Read : FileAccess.ReadWrite,
            PackFile.Sharing);
        _job = new IndexingJob(path, new OpenFile(_file), options, isSalvage, operation);
        _workers = new DeltaWorkers(_job);
        _input = new PackInput(source, _file, options.Format, BeforeRead);
        _scanner = new EntryScanner(_input, _job, _workers);
        _flush = options.FlushToDisk ? new BackgroundFlush(_file) : null;
    }

    /// <summary>
    /// Copies the source to the path, or reads the file that is there if there is no source. A broken connection is
    /// not thrown, but named in a result that lists the whole objects.
    /// </summary>
    public static IndexedPack Index(Stream? source, string path, IndexingOptions options, Operation operation)
    {
        using var indexer = new PackIndexer(source, path, options, isSalvage: false, operation);
        var checksum = indexer.ScanAll();
        if (checksum is not null)
        {
            indexer.DropExcess();
            indexer._flush?.Start();
        }

        return indexer.Finish(checksum);
    }

    /// <summary>
    /// Lists every object that can still be had from a file that may be cut short or damaged anywhere.
    /// </summary>
    public static IndexedPack Salvage(string path, IndexingOptions options, Operation operation)
    {
        using var indexer = new PackIndexer(null, path, options, isSalvage: true, operation);
        indexer.ScanAroundDamage();
        return indexer.Finish(checksum: null);
    }

    /// <summary>Hashes every object of a stored pack, and writes nothing. Any damage is CorruptData.</summary>
    public static ScannedPack Verify(string path, IndexingOptions options, Operation operation)
    {
        using var indexer = new PackIndexer(null, path, options with { IsReadOnly = true }, false, operation);
        var checksum = indexer.ScanAll();
        if (indexer._input.Require(1))
        {
            throw CloneException.Corrupt("The pack has bytes after its checksum.");
        }

        indexer.ResolveAll(checksum);
        return new ScannedPack(indexer._job, checksum);
    }

    /// <summary>Finds what <see cref="Salvage"/> would, and writes nothing.</summary>
    public static ScannedPack Survey(string path, IndexingOptions options, Operation operation)
    {
        using var indexer = new PackIndexer(null, path, options with { IsReadOnly = true }, true, operation);
        indexer.ScanAroundDamage();
        indexer.ResolveAll(checksum: null);
        return new ScannedPack(indexer._job, checksum: null);
    }

    public void Dispose()
    {
        _workers.Dispose();
        _job.Links.Dispose();
        _flush?.Dispose();
        _input.Dispose();
        _file.Dispose();
    }

    // Returns the checksum, or null where the connection broke.
    private ObjectId? ScanAll()
    {
        if (!HasBytes(PackFile.HeaderLength))
        {
            return null;
        }

        ReadHeader();
        while (_job.Table.Count < _announced)
        {
            var offset = _input.Position;
            var result = _scanner.ScanEntry();
            if (result == InflateResult.Truncated && _input.Break is not null)
            {
                return null;
            }

            EntryReader.Expect(result, offset);
            _usefulBytes = _input.Position;
        }

        return ReadTrailer();
    }

    private void ReadHeader()
    {
        var header = _input.Available;
        if (!header.StartsWith(PackFile.Signature) || BinaryPrimitives.ReadUInt32BigEndian(header[4..]) is not (2 or 3))
        {
            throw CloneException.Corrupt("The data is not a git pack: it has no valid pack header.");
        }

        _announced = BinaryPrimitives.ReadUInt32BigEndian(header[8..]);
        if (_announced > Limits.PackObjects)
        {
            throw Limits.Exceeded("The number of objects in the pack", Limits.PackObjects);
        }

        _job.Links.Expect(_announced);
        _input.Consume(PackFile.HeaderLength);
    }

    private ObjectId? ReadTrailer()
    {
        var checksum = _input.TakeChecksum();
        var length = checksum.Bytes.Length;
        if (!HasBytes(length))
        {
            return null;
        }

        if (!_input.Available.StartsWith(checksum.Bytes))
        {
            throw CloneException.Corrupt("The pack's checksum does not match its content.");
        }

        _input.Consume(length);
        return checksum;
    }

    // The response is read to its end, so that the connection can be used for the next request.
    private void DropExcess()
    {
        if (_input.Require(1))
        {
            RandomAccess.SetLength(_file, _input.Position);
        }
    }

    private bool HasBytes(int count) =>
        _input.Require(count) ||
        (_input.Break is null ? throw CloneException.Corrupt("The pack is cut short.") : false);

    // After damage, each later byte is tried as the start of an entry. An entry's Adler-32 shows that it is whole.
    private void ScanAroundDamage()
    {
        _input.Consume(_input.Require(PackFile.HeaderLength) ? PackFile.HeaderLength : _input.Available.Length);
        while (_input.Require(1))
        {
            var (offset, count) = (_input.Position, _job.Table.Count);
            if (_scanner.ScanEntry() == InflateResult.Done)
            {
                _hasGaps |= offset != PackFile.HeaderLength + _usefulBytes || _job.Table.Count == count;
                _usefulBytes += _input.Position - offset;
            }
            else
            {
                _input.Rewind(offset + 1);
            }
        }
    }

    private void ResolveAll(ObjectId? checksum)
    {
        _job.Scanned = _job.Table.Count;
        _scanner.Finish();
        RefDeltas.Resolve(_job, _workers);
        if (checksum is not null && _job.Resolved < _job.Scanned)
        {
            throw CloneException.Corrupt($"The bases of {_job.Scanned - _job.Resolved} deltas are missing.");
        }
    }

    private IndexedPack Finish(ObjectId? checksum)
    {
        ResolveAll(checksum);
        var pack = new IndexedPack(_path, _job)
        {
            Checksum = checksum,
            Break = checksum is null ? _input.Break : null,
            UsefulBytes = _usefulBytes,
            HasGaps = _hasGaps || _job.Resolved < _job.Scanned,
        };
        var trailer = checksum ?? ObjectId.Zero(_job.Options.Format);
        var isFinal = _flush is not null && pack.IsSelfContained;
        var tasks = new ConcurrentStack<Action>(
            [pack.CheckLinks, () => PackIndexWriter.Write(_job.Table, trailer, PackFile.IndexPath(_path), isFinal)]);
        _job.Operation.Workers.Spread(tasks.Count, _ => RunAll(tasks), _job.Operation.Cancellation);
        _flush?.Wait();
        return pack;
    }

    private static void RunAll(ConcurrentStack<Action> tasks)
    {
        while (tasks.TryPop(out var task))
        {
            task();
        }
    }

    private void BeforeRead()
    {
        _workers.ThrowIfFailed();
        _flush?.Grown(_input.Arrived);
        var phase = _job.IsSalvage ? ClonePhase.Verifying : ClonePhase.Receiving;
        _job.Operation.Observer.Progress(new ProgressReport(phase, _job.Table.Count, _announced, _input.Arrived));
    }
}
