using System.Security.Cryptography;
using System.Text;
using GitClone.Core.Objects;
using GitClone.Core.Objects.Hashing;
using GitClone.Core.Objects.Hashing.Sha1;

namespace GitClone.Core.Tests.Objects.Hashing;

public class ObjectHashingTests
{
    private readonly Random _random = new(180);

    [Theory]
    [InlineData(ObjectFormat.Sha1)]
    [InlineData(ObjectFormat.Sha256)]
    internal void Every_way_of_hashing_gives_the_id_that_git_gives(ObjectFormat format)
    {
        using var scratch = new Scratch();
        Git.Run(scratch.Root, "init", "--object-format=" + format.GitName());
        var recorder = new HashRecorder();
        using var batch = ObjectHashing.CreateBatch(format, recorder);
        foreach (var kind in new[] { ObjectKind.Commit, ObjectKind.Tree, ObjectKind.Blob, ObjectKind.Tag })
        {
            var content = _random.Bytes(kind == ObjectKind.Tree ? 0 : 5000);
            var expected =
                Git.Execute(scratch.Root, ["hash-object", "--literally", "--stdin", "-t", kind.Noun()], content);
            using var stream = ObjectHashing.StartStream(format, kind, content.Length);
            stream.Append(content);
            batch.Add(kind, content, (int)kind);
            batch.Flush();

            Assert.Equal(expected.Text, ObjectHashing.Compute(format, kind, content).ToString());
            Assert.Equal(expected.Text, stream.Finish().ToString());
            Assert.Equal(expected.Text, recorder.Ids[(int)kind].ToString());
        }
    }

    [Theory]
    [MemberData(nameof(HashRecorder.Widths), MemberType = typeof(HashRecorder))]
    public void A_batch_agrees_with_the_platform_for_any_mix_of_sizes_and_flushes(int width)
    {
        var recorder = new HashRecorder();
        using var batch = new Sha1Batch(width, recorder);
        var expected = new Dictionary<int, ObjectId>();
        for (var ticket = 0; ticket < 8000; ticket++)
        {
            var content = _random.Bytes(ticket < 2200 ? ticket : _random.Next(1 << _random.Next(16)));
            expected[ticket] = new(SHA1.HashData([.. Encoding.ASCII.GetBytes($"blob {content.Length}\0"), .. content]));
            batch.Add(ObjectKind.Blob, content, ticket);
            Assert.InRange(expected.Count - recorder.Ids.Count, 0, width - 1);
            if (_random.Next(ticket % 1000 < 500 ? 3 : 100) == 0)
            {
                batch.Flush();
                Assert.Equal(expected.Count, recorder.Ids.Count);
            }
        }

        batch.Flush();
        Assert.All(expected, pair => Assert.Equal(pair.Value, recorder.Ids[pair.Key]));
    }

    [Theory]
    [MemberData(nameof(HashRecorder.Widths), MemberType = typeof(HashRecorder))]
    public void A_stream_agrees_with_the_platform_however_it_is_cut(int width)
    {
        using var stream = new Sha1Stream(width);
        for (var round = 0; round < 2400; round++)
        {
            var message = _random.Bytes(round < 2200 ? round : _random.Next(100_000));
            stream.Restart();
            foreach (var piece in message.Chunk(1 + _random.Next(1 << _random.Next(4, 16))))
            {
                stream.Append(piece);
            }

            Assert.Equal(new ObjectId(SHA1.HashData(message)), stream.Finish());
        }
    }
}
