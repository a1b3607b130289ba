using System.Text;
using GitClone.Core.Configuration;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Storage.Refs.Reftable;

/// <summary>
/// The tables that tables.list names, oldest first. A ref with neither id nor target marks a deletion.
/// </summary>
internal sealed class ReftableStack(string folder, ObjectFormat format)
{
    public const string ListName = "tables.list";

    private const int MaxTables = 8;
    private const int ReadAttempts = 5;

    private readonly string _listPath = Path.Join(folder, ListName);
    private Snapshot? _snapshot;

    /// <summary>Sorted, and without the deleted ones.</summary>
    public IReadOnlyList<RefEntry> Refs() => Read(names =>
    {
        if (_snapshot is not { } snapshot || !snapshot.Names.SequenceEqual(names))
        {
            _snapshot = null;
            _snapshot = snapshot = new Snapshot(names, MergeRefs(names, []));
        }

        return snapshot.Refs;
    });

    /// <summary>In order of name, each ref's newest first, and without the deleted ones.</summary>
    public List<LogRecord> Logs() => Read(names => MergeLogs(names, []));

    /// <summary>The paths of the tables that are listed but absent or unreadable.</summary>
    public List<string> DamagedTables() =>
        [.. ReadList().Where(name => !CanRead(name)).Select(name => Path.Join(folder, ServerText.Clean(name)))];

    /// <summary>Keeps other writers out.</summary>
    public LockFile Lock()
    {
        Directory.CreateDirectory(folder);
        return LockFile.Acquire(_listPath);
    }

    /// <param name="list">From <see cref="Lock"/>.</param>
    /// <param name="logsAt">The log records for an update index.</param>
    public void Add(LockFile list, IReadOnlyList<RefEntry> refs, Func<ulong, IEnumerable<LogRecord>> logsAt)
    {
        var names = ReadList();
        var index = names.Length == 0 ? 1 : Open(names[^1]).LastIndex + 1;
        var table = new Table(index, index, refs, [.. logsAt(index).OrderBy(log => log.Key, ByteString.Order)]);
        string[] obsolete = [];

        // Without git, nothing else would ever shorten the stack. A table's lock means that git is doing so now.
        if (names.Length >= MaxTables && !Array.Exists(names, name => File.Exists(Path.Join(folder, name + ".lock"))))
        {
            table = Compact(names, table);
            (obsolete, names) = (names, []);
        }

        var added = $"0x{table.FirstIndex:x12}-0x{table.LastIndex:x12}-{Random.Shared.Next():x8}.ref";
        try
        {
            using (var file = File.Create(Path.Join(folder, added)))
            {
                new TableWriter(file, format, table).Write();
                file.Flush(flushToDisk: true);
            }

            list.Commit(Encoding.UTF8.GetBytes(string.Join('\n', [.. names, added, ""])), flushToDisk: true);
        }
        catch (IOException) when (!ReadList().Contains(added))
        {
            NativeFiles.DeleteFile(Path.Join(folder, added));
            throw;
        }

        Array.ForEach(obsolete, DeleteObsolete);
    }

    /// <summary>Lists the tables anew if any is damaged or missing, or if the list has lost them.</summary>
    public void Salvage(Action<string> keepCopy)
    {
        if (!Directory.Exists(folder) || IsSound())
        {
            return;
        }

        using var list = Lock();
        var tables = Array.ConvertAll(Directory.GetFiles(folder, "*.ref"), path => Path.GetFileName(path));
        var damaged = Array.FindAll(tables, name => !CanRead(name));
        foreach (var name in damaged.Append(ListName).Where(name => File.Exists(Path.Join(folder, name))))
        {
            keepCopy(Path.Join(folder, name));
        }

        // A table that a compaction has left behind lies within the range of the one that replaced it.
        List<string> names = [];
        ulong last = 0;
        foreach (var (name, table) in tables.Except(damaged).Select(name => (name, Table: Open(name)))
            .OrderBy(found => found.Table.FirstIndex).ThenByDescending(found => found.Table.LastIndex))
        {
            if (table.FirstIndex > last)
            {
                names.Add(name);
                last = table.LastIndex;
            }
        }

        list.Commit(Encoding.UTF8.GetBytes(string.Concat(names.Select(name => name + "\n"))), flushToDisk: true);
        Array.ForEach(damaged, DeleteObsolete);
    }

    private bool IsSound()
    {
        try
        {
            Logs();
            return Refs().Count > 0 || ReadList().Length > 0 || Directory.GetFiles(folder, "*.ref").Length == 0;
        }
        catch (CloneException error) when (error.Id == ErrorId.CorruptData)
        {
            return false;
        }
    }

    private bool CanRead(string name)
    {
        try
        {
            var table = Open(name);
            table.ReadRefs();
            table.ReadLogs();
            return true;
        }
        catch (Exception error) when (error is CloneException or FileNotFoundException)
        {
            return false;
        }
    }

    private T Read<T>(Func<string[], T> read)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return read(ReadList());
            }
            catch (FileNotFoundException) when (attempt < ReadAttempts)
            {
                // git has just compacted the stack, and the list names other tables by now.
            }
            catch (FileNotFoundException)
            {
                throw CloneException.Corrupt($"A table that '{_listPath}' names is missing.");
            }
        }
    }

    private IReadOnlyList<RefEntry> MergeRefs(string[] names, IReadOnlyList<RefEntry> newest)
    {
        IReadOnlyList<RefEntry> refs = [];
        foreach (var name in names)
        {
            refs = SortedRefs.Merge(refs, SortedRefs.From(Open(name).ReadRefs()));
        }

        return SortedRefs.WithoutDeletions(SortedRefs.Merge(refs, newest));
    }

    private List<LogRecord> MergeLogs(string[] names, List<LogRecord> newest)
    {
        var logs = new SortedDictionary<ByteString, LogRecord>(ByteString.Order);
        foreach (var log in names.SelectMany(name => Open(name).ReadLogs()).Concat(newest))
        {
            logs[log.Key] = log;
        }

        return [.. logs.Values.Where(log => !log.IsDeletion)];
    }

    private Table Compact(string[] names, Table newest) => new(
        Open(names[0]).FirstIndex, newest.LastIndex, MergeRefs(names, newest.Refs), MergeLogs(names, newest.Logs));

    private void DeleteObsolete(string name)
    {
        try
        {
            NativeFiles.DeleteFile(Path.Join(folder, name));
        }
        catch (Exception error) when (
            OperatingSystem.IsWindows() && error is IOException or UnauthorizedAccessException)
        {
            // Windows keeps a table that git is reading. It is no longer listed, so it does no harm.
        }
    }

    private string[] ReadList() =>
        Encoding.UTF8.GetString(PlainFile.Read(_listPath)).Split('\n', StringSplitOptions.RemoveEmptyEntries);

    private TableReader Open(string name)
    {
        if (name.AsSpan().IndexOfAny("/\\:\0") >= 0 || name.StartsWith('.'))
        {
            throw CloneException.Corrupt($"'{_listPath}' names a table outside its folder.");
        }

        var path = Path.Join(folder, name);
        return PlainFile.Read(path) is var table && (table.Length > 0 || Path.Exists(path))
            ? new TableReader(table, format)
            : throw new FileNotFoundException($"The table '{path}' is missing.", path);
    }

    private sealed record Snapshot(string[] Names, IReadOnlyList<RefEntry> Refs);
}
