using System.IO.Compression;
using BenchmarkDotNet.Attributes;
using GitClone.Core.Packs.Compression;

namespace GitClone.Benchmarks.Kernels;

/// <summary>Pieces of the engine's own source code, each a zlib stream, back to back as in a pack.</summary>
public class InflateBenchmarks
{
    private readonly Inflater _inflater = new();
    private readonly List<int> _starts = [];
    private byte[] _packed = [];
    private byte[] _output = [];

    [Params(200, 2000, 100_000)]
    public int Bytes { get; set; }

    [GlobalSetup]
    public void Deflate()
    {
        var files = Directory.GetFiles(Path.Combine(Settings.Root, "src"), "*.cs", SearchOption.AllDirectories);
        var text = files.Order().SelectMany(File.ReadAllBytes).ToArray();
        var random = new Random(1);
        using var packed = new MemoryStream();
        while (_starts.Count < KernelSuite.Volume / Bytes)
        {
            _starts.Add((int)packed.Length);
            using var zlib = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true);
            zlib.Write(text, random.Next(text.Length - Bytes), Bytes);
        }

        _packed = packed.ToArray();
        _output = new byte[Bytes];
    }

    [Benchmark(Description = "Inflater")]
    public void Own()
    {
        var input = new WholeInput(_packed);
        while (!input.Available.IsEmpty)
        {
            if (_inflater.Inflate(input, _output) != InflateResult.Done)
            {
                throw new InvalidDataException("A sound stream was refused.");
            }
        }
    }

    [Benchmark(Description = "The platform's ZLibStream")]
    public void Platform()
    {
        foreach (var (start, end) in _starts.Zip([.. _starts.Skip(1), _packed.Length]))
        {
            using var zlib = new ZLibStream(new MemoryStream(_packed, start, end - start), CompressionMode.Decompress);
            zlib.ReadExactly(_output);
        }
    }

    private sealed class WholeInput(byte[] bytes) : InputWindow
    {
        private int _position;

        public override ReadOnlySpan<byte> Available => bytes.AsSpan(_position);

        public override void Consume(int count) => _position += count;

        public override bool Fill() => false;
    }
}
