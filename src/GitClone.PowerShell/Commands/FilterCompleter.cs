using System.Collections;
using System.Management.Automation.Language;

namespace GitClone.PowerShell.Commands;

public sealed class FilterCompleter : IArgumentCompleter
{
    private static readonly (string Spec, string Meaning)[] Filters =
    [
        ("blob:none", "File contents are fetched when they are needed"),
        ("blob:limit=1m", "Files of this size or more are fetched when they are needed"),
        ("tree:0", "Folders and files are fetched when they are needed"),
        ("object:type=commit", "Only commits"),
        ("object:type=tree", "Only trees"),
        ("object:type=blob", "Only file contents"),
        ("object:type=tag", "Only tags"),
        ("sparse:oid=", "Only the files that the patterns in this blob match"),
        ("combine:", "Several filters, joined with +"),
    ];

    public IEnumerable<CompletionResult> CompleteArgument(
        string commandName,
        string parameterName,
        string wordToComplete,
        CommandAst commandAst,
        IDictionary fakeBoundParameters)
    {
        var typed = wordToComplete.Trim('\'', '"');
        return Filters
            .Where(filter => filter.Spec.StartsWith(typed, StringComparison.OrdinalIgnoreCase))
            .Select(filter =>
                new CompletionResult(filter.Spec, filter.Spec, CompletionResultType.ParameterValue, filter.Meaning));
    }
}
