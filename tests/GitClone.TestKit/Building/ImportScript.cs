using System.Text;

namespace GitClone.TestKit;

/// <summary>Writes the commands of git fast-import. Commits and tags return the mark that names them.</summary>
internal sealed class ImportScript(Stream output)
{
    private int _marks;

    public Stream Output => output;

    public static string Signature(DateTimeOffset time) => $"Test <test@example.com> {time.ToUnixTimeSeconds()} +0000";

    public string Commit(string name, DateTimeOffset time, IEnumerable<string> parents, IEnumerable<Change> changes)
    {
        var mark = $":{++_marks}";
        Write($"commit {name}\nmark {mark}\ncommitter {Signature(time)}\n");
        Data(Encoding.UTF8.GetBytes($"Change {name} at {time:u}\n"));
        foreach (var (index, parent) in parents.Index())
        {
            Write($"{(index == 0 ? "from" : "merge")} {parent}\n");
        }

        foreach (var change in changes)
        {
            Apply(change);
        }

        return mark;
    }

    public string Tag(string name, DateTimeOffset time, string target)
    {
        var mark = $":{++_marks}";
        Write($"tag {name}\nmark {mark}\nfrom {target}\ntagger {Signature(time)}\n");
        Data(Encoding.UTF8.GetBytes($"Release {name}\n"));
        return mark;
    }

    public void Reset(string name, string commit) => Write($"reset {name}\nfrom {commit}\n\n");

    private static string Escape(byte value) =>
        value is < 32 or > 126 or (byte)'"' or (byte)'\\'
            ? "\\" + Convert.ToString(value, 8).PadLeft(3, '0')
            : ((char)value).ToString();

    private void Apply(Change change)
    {
        var path = $"\"{string.Concat(change.Path.Select(Escape))}\"";
        switch (change.Mode)
        {
            case Change.Deleted:
                Write($"D {path}\n");
                break;
            case Change.GitlinkMode:
                Write($"M {change.Mode} {Encoding.ASCII.GetString(change.Content)} {path}\n");
                break;
            default:
                Write($"M {change.Mode} inline {path}\n");
                Data(change.Content);
                break;
        }
    }

    private void Data(byte[] content)
    {
        Write($"data {content.Length}\n");
        output.Write(content);
        Write("\n");
    }

    private void Write(string text) => output.Write(Encoding.UTF8.GetBytes(text));
}
