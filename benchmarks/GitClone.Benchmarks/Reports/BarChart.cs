using System.Xml.Linq;

namespace GitClone.Benchmarks.Reports;

internal sealed record ChartGroup(string Title, double[] Seconds);

/// <summary>
/// Draws times as horizontal bars. Each group has its own scale, on which its slowest client fills the width.
/// </summary>
internal static class BarChart
{
    private const int Width = 680;
    private const int Margin = 16;
    private const int BarStart = 120;
    private const int LongestBar = 480;
    private const int LineHeight = 22;

    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    /// <summary>The first client is the one in colour.</summary>
    public static void Save(string path, string[] clients, IReadOnlyList<ChartGroup> groups)
    {
        var y = Margin + 12;
        var shapes = new List<XElement> { Text(Margin, y, "Seconds to clone; shorter is better", "bold") };
        foreach (var group in groups)
        {
            y += LineHeight + 10;
            shapes.Add(Text(Margin, y, group.Title, "bold"));
            foreach (var (index, seconds) in group.Seconds.Index())
            {
                y += LineHeight;
                var length = Math.Max(1, (int)(LongestBar * seconds / group.Seconds.Max()));
                shapes.Add(Text(Margin, y, clients[index]));
                shapes.Add(Box(BarStart, y - 13, length, 16, index == 0 ? "#0969da" : "#8c959f"));
                shapes.Add(Text(BarStart + length + 6, y, $"{seconds:F2}"));
            }
        }

        var chart =
            Shape("svg", ("width", Width), ("height", y + Margin), ("font-family", "sans-serif"), ("font-size", 13));
        chart.Add(Box(0, 0, Width, y + Margin, "#ffffff"), shapes);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, $"{chart}\n".ReplaceLineEndings("\n"));
    }

    private static XElement Box(int x, int y, int width, int height, string colour) =>
        Shape("rect", ("x", x), ("y", y), ("width", width), ("height", height), ("fill", colour));

    private static XElement Text(int x, int y, string words, string weight = "normal")
    {
        var text = Shape("text", ("x", x), ("y", y), ("font-weight", weight));
        text.Add(words);
        return text;
    }

    private static XElement Shape(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
