using GitClone.Core.Checkout.Attributes;
using GitClone.Core.Checkout.Conversions;
using GitClone.Core.Objects;
using GitClone.Core.Platform.Files;
using GitClone.Core.Protocol.Lfs;

namespace GitClone.Core.Checkout.Writing;

/// <summary>An entry that waits for a later step, with the small blob that this step needs.</summary>
internal sealed record Postponed(int Entry, byte[] Content);

/// <summary>What the threads of one checkout share.</summary>
internal sealed record WriteContext(WriteJob Job, AttributeTree Attributes, ConversionPolicy Policy, bool MakesLinks)
{
    public List<Postponed> Links { get; } = [];

    public List<Postponed> LfsPointers { get; } = [];

    public List<Postponed> Filtered { get; } = [];
}

/// <summary>Turns blobs into files, on one thread, and allocates nothing for a plain one.</summary>
internal sealed class EntryWriter(WriteContext context, Operation operation) : IDisposable
{
    private const int MaxLinkTarget = 4096;

    private readonly EntryStates _states = context.Job.States;
    private readonly AttributeValues _attributes = new();
    private readonly ContentConverter _converter = new(operation.Observer, operation.Cancellation);

    public EntryOutput Output { get; } = new(context.Job, operation.Cancellation);

    /// <summary>Writes or compares an entry, or postpones it if it is a link, an LFS file or filtered.</summary>
    public void Write(int entry, Blob blob)
    {
        Output.MoveTo(entry);
        var isLink = _states.Listing.ModeOf(entry) == EntryMode.Link;
        var conversion = isLink ? default : ConversionOf(entry);
        if (isLink && context.MakesLinks)
        {
            Postpone(context.Links, entry, blob.Size <= MaxLinkTarget ? blob.Whole : []);
        }
        else if (conversion.Filter is { RunsOnCheckout: true })
        {
            Postpone(context.Filtered, entry, []);
        }
        else if (conversion.IsLfs && blob.Size < LfsPointer.TooLarge && LfsPointer.TryParse(blob.Whole) is not null)
        {
            Postpone(context.LfsPointers, entry, blob.Whole);
        }
        else
        {
            WriteConverted(entry, blob, conversion);
        }
    }

    /// <summary>Whether a file that was written during the download is what this entry needs.</summary>
    public bool Accepts(int entry, StreamedContent content)
    {
        Output.MoveTo(entry);
        return content.IsResultOf(ConversionOf(entry));
    }

    public void WriteFiltered(int entry, IObjectReader reader, FilterPrograms programs, ObjectId commit)
    {
        Output.MoveTo(entry);
        var conversion = ConversionOf(entry);
        var filter = conversion.Filter!;
        var id = _states.Listing.IdOf(entry);
        var subject = new FilterSubject(Output.Path, commit, id);
        if (!Output.Begin())
        {
            return;
        }

        void Feed(ContentSink sink) =>
            _converter.Convert(Blob.Open(reader, id), conversion, subject.Path.Span, sink);
        if (programs.Smudge(filter, subject, Feed, Output.Sink) is not { } fault)
        {
            Output.End(null);
            return;
        }

        Output.Discard();
        if (filter.IsRequired)
        {
            _states.Fail(entry, $"The required filter '{filter.Name}' failed. {fault}");
            return;
        }

        if (fault != FilterProcess.Declined)
        {
            var path = ServerText.Clean(Output.Path);
            operation.Observer.Warning($"The filter '{filter.Name}' failed; '{path}' is written without it. {fault}");
        }

        WriteConverted(entry, Blob.Open(reader, id), conversion);
    }

    /// <summary>Writes an LFS pointer as it is, for a file whose content is not wanted.</summary>
    public void WritePointer(int entry, byte[] pointer)
    {
        Output.MoveTo(entry);
        var conversion = ConversionOf(entry);
        WriteConverted(entry, new Blob(_states.Listing.IdOf(entry), pointer), conversion);
        if (_states[entry] is EntryState.Staged or EntryState.InPlace)
        {
            _states.NotePointer(entry);
        }
    }

    /// <summary>Runs a step for one entry. If the system refuses its path, only that entry fails.</summary>
    public void RunOrFail(int entry, Action step)
    {
        try
        {
            Output.MoveTo(entry);
            step();
        }
        catch (PathRefusedException refusal)
        {
            Fail(entry, refusal);
        }
    }

    public void Dispose() => Output.Dispose();

    private static void Postpone(List<Postponed> list, int entry, ReadOnlySpan<byte> content)
    {
        lock (list)
        {
            list.Add(new Postponed(entry, content.ToArray()));
        }
    }

    private void WriteConverted(int entry, Blob blob, in Conversion conversion)
    {
        try
        {
            if (Output.Begin())
            {
                _converter.Convert(blob, conversion, Output.Path, Output.Sink);

                // A file that may not convert back to its blob keeps the present time, so that git reads it again.
                Output.End(conversion.IsReversible(blob) ? context.Job.ModifiedSeconds : null);
            }
        }
        catch (PathRefusedException refusal)
        {
            Fail(entry, refusal);
        }
    }

    private void Fail(int entry, PathRefusedException refusal)
    {
        Output.Discard();
        _states.Fail(entry, refusal.Message);
    }

    private Conversion ConversionOf(int entry)
    {
        context.Attributes.Resolve(entry, Output.Path, _attributes);
        return context.Policy.Decide(_attributes);
    }
}
