using GitClone.Core.Objects;

namespace GitClone.Core.Checkout.Conversions;

/// <summary>Applies all of a conversion but its filter. For one thread.</summary>
internal sealed class ContentConverter(ICloneObserver observer, CancellationToken cancellation)
{
    private CrlfWriter? _crlf;
    private TextSniffer? _sniffer;

    public void Convert(Blob blob, in Conversion conversion, ReadOnlySpan<byte> path, ContentSink sink)
    {
        if (conversion.Ident)
        {
            var asStream = conversion is { DetectsText: false, Encoding: null, Filter: null };
            blob = IdentKeyword.Expand(blob, asStream);
        }

        if (conversion.Encoding is null)
        {
            ConvertLineEnds(blob, conversion, sink);
        }
        else
        {
            Reencode(blob, conversion, path, sink);
        }
    }

    private void Reencode(Blob blob, in Conversion conversion, ReadOnlySpan<byte> path, ContentSink sink)
    {
        // A dry run first: as in git, content that can't be converted is written as it is.
        var encoding = blob.Size == 0 ? null : WorkTreeEncoding.Find(conversion.Encoding!);
        var dryRun = encoding?.Start(_ => cancellation.ThrowIfCancellationRequested());
        if (dryRun is not null)
        {
            blob.CopyTo(dryRun.Write);
        }

        var transcoder = dryRun?.Finish() == true ? encoding!.Start(sink) : null;
        if (transcoder is null && blob.Size > 0)
        {
            observer.Warning(
                $"'{ServerText.Clean(path)}' can't be converted from UTF-8 to " +
                $"{ServerText.Clean(conversion.Encoding!)}, and is written as it is stored.");
        }

        ConvertLineEnds(blob, conversion, transcoder is null ? sink : transcoder.Write);
        transcoder?.Finish();
    }

    private void ConvertLineEnds(Blob blob, in Conversion conversion, ContentSink sink)
    {
        if (conversion.ToCrlf && (!conversion.DetectsText || (_sniffer ??= new(cancellation)).IsPlainText(blob)))
        {
            (_crlf ??= new CrlfWriter()).Copy(blob, sink);
        }
        else
        {
            blob.CopyTo(sink);
        }
    }
}
