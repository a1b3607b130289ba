namespace GitClone;

/// <summary>A finished clone, as plain data that survives JSON, CLIXML, jobs and remoting.</summary>
public sealed class CloneResult
{
    public required string Url { get; init; }

    public required string Path { get; init; }

    public required string GitDirectory { get; init; }

    /// <summary>Cloned, Resumed, Updated, UpToDate or Skipped.</summary>
    public required string Status { get; init; }

    /// <summary>Null when HEAD is detached.</summary>
    public required string? Branch { get; init; }

    /// <summary>Null when the repository is empty.</summary>
    public required string? Commit { get; init; }

    public required bool IsBare { get; init; }

    public required bool IsShallow { get; init; }

    public required string? Filter { get; init; }

    /// <summary>Sha1 or Sha256.</summary>
    public required string ObjectFormat { get; init; }

    public required TimeSpan Duration { get; init; }

    public required RefInfo[] Refs { get; init; }

    /// <summary>Null when nothing was checked out.</summary>
    public required CheckoutInfo? Checkout { get; init; }

    public required CloneResult[] Submodules { get; init; }

    public required TransferInfo Transfer { get; init; }

    /// <summary>HEAD before an existing clone was updated or reset. Null for a new clone.</summary>
    public required string? PreviousCommit { get; init; }

    /// <summary>The refs that changed in an existing clone.</summary>
    public required RefChangeInfo[] Changes { get; init; }

    /// <summary>The refs that this run saved under refs/kept.</summary>
    public required string[] KeptRefs { get; init; }

    /// <summary>A sentence for each kind of damage that was mended.</summary>
    public required string[] Repairs { get; init; }

    /// <summary>Opens the clone as a LibGit2Sharp.Repository, which the caller disposes.</summary>
    public IDisposable OpenRepository() => PowerShell.Output.RepositoryOpener.Open(Path);

    public override string ToString() => Path;
}
