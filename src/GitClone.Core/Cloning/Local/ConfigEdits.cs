using GitClone.Core.Checkout;
using GitClone.Core.Configuration;

namespace GitClone.Core.Cloning.Local;

/// <summary>Changes to a clone's own config and sparse patterns, none of which is written yet.</summary>
internal sealed class ConfigEdits(GitConfig own)
{
    private readonly Dictionary<string, ConfigEdit> _edits = [];

    public static IReadOnlyList<string> SparseKeys { get; } = ["core.sparseCheckout", "core.sparseCheckoutCone"];

    /// <summary>The keys whose values change, in the order in which they were first set.</summary>
    public IEnumerable<ConfigEdit> Edits =>
        _edits.Values.Where(edit => !own.GetAll(edit.Key).SequenceEqual(edit.Values));

    public SparseEdit? Sparse { get; set; }

    /// <summary>The clone's own settings once the changes are written.</summary>
    public GitConfig Result
    {
        get
        {
            var edits = Edits.ToList();
            if (Sparse is not null)
            {
                edits.AddRange(SparseKeys.Select(key => new ConfigEdit(key, Sparse.Cone is null ? [] : ["true"])));
            }

            var changed = edits.Select(edit => ConfigKey.Normalize(edit.Key)).ToHashSet();
            return new GitConfig(own.Entries.Where(entry => !changed.Contains(entry.Key))
                .Concat(edits.SelectMany(edit => edit.Values.Select(value => new ConfigEntry(edit.Key, value)))));
        }
    }

    public IReadOnlyList<string> GetAll(string key) =>
        _edits.GetValueOrDefault(ConfigKey.Normalize(key))?.Values ?? own.GetAll(key);

    /// <summary>Gives the key exactly these values. With none, it is removed.</summary>
    public void Set(string key, params IReadOnlyList<string> values) =>
        _edits[ConfigKey.Normalize(key)] = new ConfigEdit(key, values);
}

internal sealed record ConfigEdit(string Key, IReadOnlyList<string> Values);

/// <param name="Cone">Null ends the sparse checkout.</param>
internal sealed record SparseEdit(SparseCone? Cone);
