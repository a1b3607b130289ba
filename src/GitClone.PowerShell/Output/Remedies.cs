using System.Management.Automation.Language;

namespace GitClone.PowerShell.Output;

/// <summary>Puts the engine's remedies in terms of one cmdlet's parameters.</summary>
/// <param name="Reset">How its caller asks for a reset. Null if the caller has.</param>
/// <param name="ResetWithOptions">The same for a reset that takes clone options.</param>
internal sealed record Remedies(string? Reset, string? ResetWithOptions)
{
    /// <summary>The cmdlet is given URLs, and chooses their folders.</summary>
    public bool ChoosesFolders { get; init; }

    /// <summary>The caller has given -Clean.</summary>
    public bool HasClean { get; init; }

    /// <summary>The caller has given -Force.</summary>
    public bool HasForce { get; init; }

    /// <summary>How a message begins. Someone who has named a folder knows the clone by that.</summary>
    public string NameOf(string? url, string? folder) =>
        !ChoosesFolders && url is not null && folder is not null && url != folder
            ? $"{folder} ({url})"
            : url ?? folder ?? "";

    public string AddTo(string message, Remedy remedy, string? folder) =>
        Word(remedy, folder) is { } sentence ? $"{message} {sentence}" : message;

    private string? Word(Remedy remedy, string? folder) => remedy switch
    {
        Remedy.Reset when Reset is not null => $"{Reset} follows the remote, and saves local work under refs/kept.",
        Remedy.ResetWithOptions when ResetWithOptions is not null =>
            $"{ResetWithOptions} gives what a new clone would have, and saves local work under refs/kept.",
        Remedy.NameBranch when ChoosesFolders => "Name another with -Branch.",
        Remedy.NameBranch =>
            $"{ResetWithOptions} -Branch switches to another, and saves local work under refs/kept.",
        Remedy.Clean when !HasClean => $"{WithReset("-Clean")} deletes it, along with all else that is untracked.",
        Remedy.Force when !HasForce =>
            $"If nothing else runs there, {WithReset("-Force")} gets past that, and saves local work under refs/kept.",
        Remedy.TakeOver when ChoosesFolders && !HasForce =>
            $"Choose another -Path or -Layout. {WithReset("-Force")} takes the folder over, and saves what the new " +
            "remote lacks under refs/kept.",
        Remedy.Resume =>
            $"Continue with Resume-GitClone -Path '{CodeGeneration.EscapeSingleQuotedStringContent(folder)}'.",
        Remedy.ChooseAnotherFolder or Remedy.TakeOver when ChoosesFolders =>
            "Choose another -Path or -Layout.",
        Remedy.SayWhatToDoIfExists when ChoosesFolders =>
            "Choose another -Path, or for a clone of the same repository use -IfExists Skip, Update or Reset.",
        Remedy.ChooseAnotherFolder or Remedy.TakeOver or Remedy.SayWhatToDoIfExists =>
            "Name the top folder of a clone.",
        _ => null,
    };

    private string WithReset(string parameter) => Reset is null ? parameter : $"{Reset} {parameter}";
}
