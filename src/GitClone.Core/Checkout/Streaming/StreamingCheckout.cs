using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using GitClone.Core.Checkout.Conversions;
using GitClone.Core.Checkout.Writing;
using GitClone.Core.Objects;
using GitClone.Core.Packs.Indexing;
using GitClone.Core.Platform.Files;

namespace GitClone.Core.Checkout.Streaming;

/// <summary>
/// Writes a commit's files into the staging area while its pack is still arriving, so that their blobs are inflated
/// only once. Attributes are not known yet, so it applies only core.autocrlf. The checkout later adopts the files
/// for which that was right.
/// </summary>
internal sealed class StreamingCheckout : IPackListener, IDisposable
{
    private readonly BlobPaths _paths;
    private readonly long _modifiedSeconds = WriteJob.NonRacyTime();
    private readonly bool _convertsText;
    private readonly ConcurrentStack<LineEndTools> _idleTools = new();
    private volatile bool _hasStopped;

    private StreamingCheckout(CheckoutOptions options, ConversionPolicy policy)
    {
        (Commit, _convertsText) = (options.Commit, policy.AutoCrlf);

        // Without core.autocrlf, files under a 'text' attribute may be the only ones that are converted.
        var avoidsAttributes = policy is { TextIsCrlf: true, AutoCrlf: false };
        _paths = new BlobPaths(Commit, options.Rules ?? PathRules.Detect(options.SharedDirectory), avoidsAttributes);
        Staging = new StagingArea(options);
    }

    public ObjectId Commit { get; }

    public bool AwaitsTrees => !_hasStopped && _paths.AwaitsTrees;

    internal StagingArea Staging { get; }

    /// <summary>Null where the settings leave most files out.</summary>
    public static StreamingCheckout? Start(CheckoutOptions options)
    {
        var isSparse = options.SparseFolders is not null || options.Config.GetBool("core.sparseCheckout") == true;
        return isSparse ? null : new StreamingCheckout(options, new ConversionPolicy(options.Config));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Arrived(in ObjectId id, ObjectKind kind, ReadOnlySpan<byte> content)
    {
        try
        {
            if (kind == ObjectKind.Blob && Claim(id) is { } file)
            {
                Write(file, content);
            }
            else if (AwaitsTrees && (kind == ObjectKind.Tree || id == Commit))
            {
                lock (_paths)
                {
                    _paths.Add(id, kind, content);
                }
            }
        }
        catch (Exception error) when (error is CloneException or IOException or UnauthorizedAccessException)
        {
            // The checkout will meet the same error and report it. On a full disk, the download needs the room more.
            _hasStopped = true;
        }
    }

    public void Dispose()
    {
        _hasStopped = true;
        Staging.Dispose();
    }

    /// <summary>Marks the entries whose file is right as staged, and deletes the other files.</summary>
    internal void Adopt(EntryStates states, Func<int, StreamedContent, bool> isRight)
    {
        // The checkout owns the staging area from here on, so blobs of later packs are not written.
        _hasStopped = true;
        var listing = states.Listing;
        var buffer = new byte[listing.LongestPath];
        var hasCollisions = states.HasCollisions;
        for (var entry = 0; entry < listing.Count && !hasCollisions; entry++)
        {
            if (states[entry] == EntryState.Pending && states.StatusOf(entry).Kind == FileKind.Absent &&
                _paths.Files.GetValueOrDefault(listing.IdOf(entry)) is { Status.Kind: FileKind.File } file &&
                file.Mode == listing.ModeOf(entry) && listing.PathOf(entry, buffer).SequenceEqual(file.Path) &&
                isRight(entry, file.Content))
            {
                Staging.MakeParents(states, entry, file.Path);
                states.Set(entry, EntryState.Staged, file.Status);
                file.IsInStaging = false;
            }
        }

        foreach (var file in _paths.Files.Values)
        {
            if (file.IsInStaging)
            {
                Staging.Folder.TryDeleteFile(file.Path);
            }
        }

        if (hasCollisions)
        {
            Staging.Folder.List().ForEach(name => Staging.Folder.DeleteTree(name));
        }
    }

    private StreamedFile? Claim(in ObjectId id)
    {
        lock (_paths)
        {
            if (_hasStopped || _paths.Files.GetValueOrDefault(id) is not { IsClaimed: false } file)
            {
                return null;
            }

            file.IsClaimed = true;
            return file;
        }
    }

    private void Write(StreamedFile file, ReadOnlySpan<byte> content)
    {
        MakeFolder(file.Folder);
        using var writer = Staging.Folder.CreateWriter();

        // If the file system takes this name for another, the file that is there must not be deleted for this one.
        file.IsInStaging = writer.TryCreate(file.Path, file.Mode == EntryMode.Executable);
        if (!file.IsInStaging)
        {
            return;
        }

        var isText = _convertsText ? TryWriteAsText(new Blob(default, content), writer) : (bool?)null;
        if (isText != true)
        {
            writer.Write(content);
        }

        file.Content = new StreamedContent(HasCrlf: isText != true && content.IndexOf("\r\n"u8) >= 0, isText);
        file.Status = writer.Close(_modifiedSeconds);
    }

    private bool TryWriteAsText(Blob blob, FileWriter writer)
    {
        var tools = _idleTools.TryPop(out var idle) ? idle : new(new(CancellationToken.None), new());
        var isText = tools.Sniffer.IsPlainText(blob);
        if (isText)
        {
            tools.Writer.Copy(blob, writer.Write);
        }

        _idleTools.Push(tools);
        return isText;
    }

    // The recursion is shallow, because the length of paths is limited.
    private void MakeFolder(StreamedFolder folder)
    {
        if (!folder.IsMade)
        {
            MakeFolder(folder.Parent!);
            Staging.Folder.TryCreateFolder(folder.Path.AsSpan(..^1));
            folder.IsMade = true;
        }
    }

    private sealed record LineEndTools(TextSniffer Sniffer, CrlfWriter Writer);
}
