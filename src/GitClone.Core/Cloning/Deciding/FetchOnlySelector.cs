using GitClone.Core.Cloning.Local;
using GitClone.Core.Protocol;
using GitClone.Core.Storage.Refs;

namespace GitClone.Core.Cloning.Deciding;

/// <summary>Takes what an update would, apart from HEAD and the local branches.</summary>
internal sealed class FetchOnlySelector(ClonePlan plan, RefSelector update, CloneSnapshot clone) : RefSelector(plan)
{
    public override List<ByteString> Prefixes => update.Prefixes;

    public override RefSelection Select(Advertisement server)
    {
        var selection = update.Select(server);
        List<Warning> warnings = [.. selection.Warnings];

        // A bare clone or a mirror fetches straight into its branches.
        var refs = selection.Refs;
        if (refs.Any(IsLocalBranch))
        {
            var stale = refs.Where(mapped => IsLocalBranch(mapped) && clone.Find(mapped.Name)?.Id != mapped.Source.Id);
            if (stale.Select(mapped => mapped.Name).ToList() is [_, ..] names)
            {
                warnings.Add(new(
                    $"The remote has other commits for {ServerText.List(names)}. They are not fetched, because this " +
                    "clone keeps them as local branches. Update it without -FetchOnly."));
            }

            refs = [.. refs.Where(mapped => !IsLocalBranch(mapped))];
        }

        return selection with
        {
            Refs = refs,
            Head = null,
            Pin = null,
            ExtraTip = null,
            Prunes = entry => !IsBranch(entry) && selection.Prunes(entry),
            Warnings = warnings,
        };
    }

    private static bool IsLocalBranch(MappedRef mapped) => mapped.Name.StartsWith(RefName.Branches);
}
