using System.Text;
using GitClone.Core.Checkout;
using GitClone.Core.Platform.Files;
using GitClone.Core.Storage;
using GitClone.Core.Transports.Streams;

namespace GitClone.Core.Cloning.Writing;

/// <summary>
/// The file info/attributes wins over a commit's .gitattributes. Where it takes the LFS filter away, a checkout writes
/// pointers as plain files and does not list them.
/// </summary>
internal static class LfsAttributeOverride
{
    /// <summary>Null where no such pointers are left.</summary>
    public static string? ExplainPointers(Repository repository, CheckoutOutcome checkout, Operation operation)
    {
        var path = Path.Join(repository.CommonDirectory, "info", "attributes");
        var lines = Encoding.UTF8.GetString(PlainFile.Read(path)).Split('\n', StringSplitOptions.TrimEntries);
        if (!lines.Where(line => !line.StartsWith('#')).SelectMany(line => line.Split(' ', '\t')).Any(ReplacesFilter))
        {
            return null;
        }

        var all = WorkTreeSummary.Read(repository, listsPointers: true, operation)?.LfsPointers ?? [];
        return all.Except(checkout.LfsPointers).ToList() is [_, ..] pointers
            ? $"'{path}' overrides the attribute 'filter', and these files are left as LFS pointers: " +
                $"{ServerText.List(pointers)}. Remove that from the file to get their content."
            : null;
    }

    private static bool ReplacesFilter(string attribute) =>
        attribute != "filter=lfs" && attribute.Split('=')[0] is "filter" or "-filter" or "!filter";
}
