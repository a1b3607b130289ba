namespace GitClone.Core.Foundation;

/// <summary>What the user can do about an error or a warning, where each cmdlet has its own words for that.</summary>
internal enum Remedy
{
    None,

    /// <summary>Reset the clone to its remote.</summary>
    Reset,

    /// <summary>Reset the clone with the options that a new clone should have.</summary>
    ResetWithOptions,

    /// <summary>Name a branch that the remote has.</summary>
    NameBranch,

    /// <summary>Reset the clone, and delete what is untracked.</summary>
    Clean,

    /// <summary>Reset the clone past what git has left unfinished.</summary>
    Force,

    /// <summary>The folder holds a clone of another URL, which a reset by force takes over.</summary>
    TakeOver,

    Resume,

    /// <summary>The folder holds something that no command may take over.</summary>
    ChooseAnotherFolder,

    /// <summary>The folder is taken, perhaps by an earlier clone of the same repository.</summary>
    SayWhatToDoIfExists,
}

internal sealed record Warning(string Message, Remedy Remedy = Remedy.None);
