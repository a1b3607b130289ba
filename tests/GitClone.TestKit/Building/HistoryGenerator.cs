using System.Text;

namespace GitClone.TestKit;

/// <summary>A seeded history that packs like source code: text files, edited a few lines at a time.</summary>
public sealed class HistoryGenerator
{
    private const int FilesPerFolder = 16;
    private const int VocabularySize = 4000;

    public int Seed { get; set; } = 1;

    public int Commits { get; set; } = 100;

    /// <summary>How many files the first commit has.</summary>
    public int Files { get; set; } = 100;

    /// <summary>The mean; a line has about 45 bytes.</summary>
    public int LinesPerFile { get; set; } = 100;

    public int EditsPerCommit { get; set; } = 4;

    /// <summary>Every so many commits get a tag and a branch; 0 is never.</summary>
    public int ReleaseEvery { get; set; } = 50;

    public bool Sha256 { get; set; }

    public bool Bitmaps { get; set; } = true;

    /// <summary>Makes a packed bare repository whose branch is main.</summary>
    public RepoBuilder Generate(string path)
    {
        var repository = new RepoBuilder(path, Sha256);
        repository.Import(input =>
        {
            var buffered = new BufferedStream(input, 1 << 16);
            Write(new ImportScript(buffered));
            buffered.Flush();
        });
        return repository.Pack(Bitmaps);
    }

    private static string PathOf(int file)
    {
        var folder = file / FilesPerFolder;
        return $"area{folder / FilesPerFolder}/module{folder % FilesPerFolder}/file{file}.c";
    }

    private void Write(ImportScript script)
    {
        var random = new Random(Seed);
        var words = Enumerable.Range(0, VocabularySize)
            .Select(_ => random.GetString("abcdefghijklmnopqrstuvwxyz_", random.Next(2, 12)))
            .ToArray();

        // A line is kept as the seed of its words, so that a large tree takes little memory.
        List<int> NewLines(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Next())];
        var files = Enumerable.Range(0, Files).Select(_ => NewLines(random.Next(1, 2 * LinesPerFile))).ToList();
        Change Render(int file) => Change.Text(PathOf(file), TextOf(files[file], words));
        Change Edit(int file)
        {
            var lines = files[file];
            var at = random.Next(lines.Count);
            lines.RemoveRange(at, Math.Min(random.Next(6), lines.Count - at));
            lines.InsertRange(at, NewLines(random.Next(1, 9)));
            return Render(file);
        }

        var time = new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
        var tip = script.Commit("refs/heads/main", time, [], Enumerable.Range(0, Files).Select(Render));
        for (var number = 1; number < Commits; number++)
        {
            // Squared, because a few files get most of the edits.
            var edited = Enumerable.Range(0, EditsPerCommit).Select(_ => Math.Pow(random.NextDouble(), 2) * Files);
            tip = script.Commit("refs/heads/main", time.AddHours(number), [tip], edited.Select(at => Edit((int)at)));
            if (ReleaseEvery > 0 && number % ReleaseEvery == 0)
            {
                script.Tag($"v{number / ReleaseEvery}", time.AddHours(number), tip);
                script.Reset($"refs/heads/release/{number / ReleaseEvery}", tip);
            }
        }
    }

    private static string TextOf(List<int> lines, string[] words)
    {
        var text = new StringBuilder();
        foreach (var line in lines)
        {
            var state = (ulong)line;
            text.Append(' ', 4 * (line % 3));
            for (var count = 2 + (line % 7); count > 0; count--)
            {
                state = (state * 6364136223846793005) + 1442695040888963407;
                text.Append(words[(state >> 33) % VocabularySize]).Append(count == 1 ? ";\n" : " ");
            }
        }

        return text.ToString();
    }
}
