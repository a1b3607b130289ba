using System.Runtime.InteropServices;

namespace GitClone.Benchmarks.Reports;

/// <summary>A name and figures in each row, followed by what they were measured on.</summary>
internal sealed class MarkdownTable(params string[] headings)
{
    private readonly List<string[]> _rows = [headings, ["---", .. headings.Skip(1).Select(_ => "--:")]];

    public void Add(params string[] cells) => _rows.Add(cells);

    public void Print()
    {
        foreach (var row in _rows)
        {
            Console.WriteLine($"| {string.Join(" | ", row)} |");
        }

        Console.WriteLine(
            $"\n{Environment.ProcessorCount} {RuntimeInformation.ProcessArchitecture} cores, " +
            $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}, " +
            $"{Git.Run(Settings.Root, "version")}.");
    }
}
