namespace GitClone.Core.Checkout.Conversions;

/// <summary>How a blob was written before its attributes were known.</summary>
/// <param name="HasCrlf">The blob has a CRLF.</param>
/// <param name="IsText">
/// Null unless core.autocrlf had it examined. If it looked like text, its line ends were converted.
/// </param>
internal readonly record struct StreamedContent(bool HasCrlf, bool? IsText)
{
    /// <summary>Whether the conversion gives these same bytes, and git will find the file unmodified.</summary>
    public bool IsResultOf(in Conversion conversion) =>
        (conversion with { ToCrlf = false }).WritesBlobUnchanged && !(conversion.IsDeclaredText && HasCrlf) &&
        (IsText == true ? conversion.ToCrlf : !conversion.ToCrlf || (IsText == false && conversion.DetectsText));
}
