using GitClone.Core.Checkout.Trees;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Writing;

internal enum EntryState
{
    Pending,

    /// <summary>A thread is writing it, or has postponed it to a later step.</summary>
    Claimed,

    /// <summary>It has been made in the staging area.</summary>
    Staged,

    /// <summary>The work tree has it as the commit does.</summary>
    InPlace,

    /// <summary>The work tree has something else at its path, which stays.</summary>
    Differs,

    /// <summary>Not to be written, as outside a sparse cone.</summary>
    Skipped,
    Failed,
}

/// <summary>The state of each entry of a listing during a checkout. Any thread may use it.</summary>
internal sealed class EntryStates(TreeListing listing, EntryState initial = EntryState.Pending)
{
    private readonly int[] _values =
        initial == default ? new int[listing.Count] : [.. Enumerable.Repeat((int)initial, listing.Count)];

    private readonly FileStatus[] _statuses = new FileStatus[listing.Count];
    private readonly List<Note> _notes = [];

    private enum NoteKind
    {
        Failure,
        Collision,
        Pointer,
    }

    public TreeListing Listing => listing;

    public bool HasCollisions => _notes.Count > 0 && _notes.Exists(note => note.Kind == NoteKind.Collision);

    public EntryState this[int entry]
    {
        get => (EntryState)Volatile.Read(ref _values[entry]);
        set => Volatile.Write(ref _values[entry], (int)value);
    }

    /// <summary>
    /// While an entry is pending, the stat data of what is at its path. Afterwards, what the index is to record.
    /// </summary>
    public ref FileStatus StatusOf(int entry) => ref _statuses[entry];

    public void Set(int entry, EntryState state, in FileStatus status = default)
    {
        _statuses[entry] = status;
        this[entry] = state;
    }

    public void SetPendingWithFolders(int entry)
    {
        for (; entry >= 0 && this[entry] != EntryState.Pending; entry = listing.ParentOf(entry).Entry)
        {
            this[entry] = EntryState.Pending;
        }
    }

    /// <summary>Marks an entry as failed, and for a folder everything in it.</summary>
    public void Fail(int entry, string reason)
    {
        for (int inner = entry, end = listing.After(entry); inner < end; inner++)
        {
            if (this[inner] is EntryState.Pending or EntryState.Claimed or EntryState.Staged)
            {
                Set(inner, EntryState.Failed);
                Add(listing.ModeOf(inner) == EntryMode.Tree ? null : new Note(NoteKind.Failure, inner, reason));
            }
        }
    }

    public void NoteCollision(int entry) => Add(new Note(NoteKind.Collision, entry, ""));

    public void NotePointer(int entry) => Add(new Note(NoteKind.Pointer, entry, ""));

    public CheckoutOutcome Summarize()
    {
        long files = 0;
        long bytes = 0;
        var submodules = new List<SubmoduleEntry>();
        for (var entry = 0; entry < listing.Count; entry++)
        {
            if (this[entry] == EntryState.InPlace && listing.HasBlob(entry))
            {
                files++;
                bytes += _statuses[entry].Size;
            }
            else if (this[entry] == EntryState.InPlace && listing.ModeOf(entry) == EntryMode.Submodule)
            {
                submodules.Add(new SubmoduleEntry(listing.PathOf(entry), listing.IdOf(entry)));
            }
        }

        return new CheckoutOutcome(
            files, bytes, Paths(NoteKind.Collision), Paths(NoteKind.Pointer), Failures(), submodules);
    }

    public List<PathFailure> Failures() =>
        Noted(NoteKind.Failure).ConvertAll(note => new PathFailure(listing.PathOf(note.Entry), note.Reason));

    private void Add(Note? note)
    {
        lock (_notes)
        {
            if (note is not null)
            {
                _notes.Add(note);
            }
        }
    }

    private List<Note> Noted(NoteKind kind) => _notes.Count == 0
        ? []
        : [.. _notes.Where(note => note.Kind == kind).Distinct().OrderBy(note => note.Entry)];

    private ByteString[] Paths(NoteKind kind)
    {
        var notes = Noted(kind);
        var paths = new ByteString[notes.Count];
        for (var at = 0; at < paths.Length; at++)
        {
            paths[at] = listing.PathOf(notes[at].Entry);
        }

        return paths;
    }

    private sealed record Note(NoteKind Kind, int Entry, string Reason);
}
