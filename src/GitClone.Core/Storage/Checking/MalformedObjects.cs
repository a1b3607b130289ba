using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;

namespace GitClone.Core.Storage.Checking;

/// <summary>
/// Notes the commits, trees and tags whose links can't be read. Oddities that leave them readable, such as a bad time
/// zone or a zero-padded mode, are no damage.
/// </summary>
internal sealed class MalformedObjects : IPackListener
{
    public List<Problem> Problems { get; } = [];

    public bool AwaitsTrees => false;

    public static Problem Describe(in ObjectId id, ObjectKind kind) =>
        Problem.InObject(ProblemKind.MalformedObject, id, $"The {kind.Noun()} {id} is malformed.");

    public void Arrived(in ObjectId id, ObjectKind kind, ReadOnlySpan<byte> content)
    {
        try
        {
            Parse(kind, content, id.Format);
        }
        catch (CloneException)
        {
            lock (Problems)
            {
                Problems.Add(Describe(id, kind));
            }
        }
    }

    private static void Parse(ObjectKind kind, ReadOnlySpan<byte> content, ObjectFormat format)
    {
        switch (kind)
        {
            case ObjectKind.Commit:
                _ = new CommitHeader(content, format);
                break;
            case ObjectKind.Tag:
                TagHeader.Parse(content, format);
                break;
            case ObjectKind.Tree:
                for (var entries = new TreeReader(content, format); entries.MoveNext();)
                {
                }

                break;
        }
    }
}
