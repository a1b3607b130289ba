using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace GitClone.TestKit;

/// <summary>Reads what an assembly uses of other assemblies, without loading it.</summary>
public static class AssemblyImports
{
    /// <summary>The members of types that are not generic, each as in "GC.KeepAlive".</summary>
    public static List<string> Of(string path)
    {
        using var image = new PEReader(File.OpenRead(path));
        var metadata = image.GetMetadataReader();
        List<string> names = [];
        foreach (var member in metadata.MemberReferences.Select(metadata.GetMemberReference))
        {
            if (member.Parent.Kind == HandleKind.TypeReference)
            {
                var type = metadata.GetTypeReference((TypeReferenceHandle)member.Parent);
                names.Add($"{metadata.GetString(type.Name)}.{metadata.GetString(member.Name)}");
            }
        }

        return names;
    }
}
