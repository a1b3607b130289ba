namespace GitClone.Core.Foundation;

/// <summary>
/// Runs the collections and queries that a clone uses over one of the engine's structs. What is called through an
/// interface is not precompiled for a struct, and only running it gets it compiled.
/// </summary>
internal static class CollectionWarmUp
{
    public static void Run<T>(T item)
        where T : struct
    {
        List<T> list = [item, item];
        List<string> texts = [""];
        IEnumerable<T>[] sequences =
        [
            list, list.ToArray(), Array.Empty<T>(), list.ToHashSet(), new Dictionary<T, string> { [item] = "" }.Keys,
            list.Where(_ => true), list.Distinct(), list.Concat(list), texts.Select(_ => item),
            texts.Distinct().Select(_ => item), texts.SelectMany(_ => list),
        ];
        foreach (var sequence in sequences)
        {
            foreach (var each in sequence)
            {
                _ = EqualityComparer<T>.Default.Equals(each, item);
            }

            _ = new List<T>(sequence);
        }

        list.Sort((_, _) => 0);
    }
}
