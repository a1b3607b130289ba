using System.Reflection;
using System.Runtime.CompilerServices;

namespace GitClone.Core.Foundation;

/// <summary>Does ahead of time what the runtime does at a method's first call: it loads its code and types.</summary>
internal static class Methods
{
    private const BindingFlags Declared = BindingFlags.DeclaredOnly |
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    /// <summary>No method is run. Lambdas and iterators are included, since they are in nested types.</summary>
    public static void Prepare(params Type[] types)
    {
        foreach (var type in types)
        {
            if (type.ContainsGenericParameters || type.IsSubclassOf(typeof(Delegate)))
            {
                continue;
            }

            Array.ForEach(type.GetConstructors(Declared), Prepare);
            Array.ForEach(type.GetMethods(Declared), Prepare);
            Prepare(type.GetNestedTypes(Declared));
        }
    }

    // Accessors are mostly inlined, and most of what the compiler adds to a record is never called.
    private static void Prepare(MethodBase method)
    {
        var isUnlikely = (method.IsSpecialName && !method.IsConstructor) ||
            method.Name is "Equals" or "GetHashCode" or "ToString" or "PrintMembers" or "Deconstruct";
        if (!isUnlikely && !method.IsAbstract && !method.ContainsGenericParameters)
        {
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        }
    }
}
