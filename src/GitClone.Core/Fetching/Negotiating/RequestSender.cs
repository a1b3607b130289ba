using GitClone.Core.Fetching.Receiving;
using GitClone.Core.Protocol;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Fetching.Negotiating;

/// <summary>Sends fetch requests, and decides which failures count against the retries.</summary>
internal sealed class RequestSender(RemoteConnection remote, Quarantine quarantine)
{
    private long _newAtLastFailure = quarantine.Received.New;
    private int _serverErrorsInARow;

    public RemoteConnection Remote => remote;

    /// <summary>What a failure before the pack means in terms of the user's parameters.</summary>
    public static CloneException Explain(CloneException failure, FetchRequest request)
    {
        var reason = (failure as RequestRefusedException)?.Reason ?? failure.Message;
        if (request.Filter is not null && !failure.IsTransient && reason.Contains("filter", StringComparison.Ordinal))
        {
            return new CloneException(
                ErrorId.UnsupportedByServer, $"The server refused the filter: {reason.TrimEnd('.')}. Change -Filter.");
        }

        // Over HTTP, git writes the reason only to its own log, and ends the answer.
        var foundNoHistory = failure is AnswerEndedException ||
            reason.Contains("deepen-not", StringComparison.Ordinal) ||
            reason.Contains("no commits", StringComparison.Ordinal);
        return foundNoHistory && request.Limit is { IsSet: true, Depth: null }
            ? new CloneException(
                ErrorId.RefNotFound,
                "The server found no history to send. Either -ShallowSince or -ShallowExclude leaves no commit, or " +
                "-ShallowExclude names a branch or tag that is absent.")
            : failure;
    }

    /// <summary>
    /// Sends a request that has no alternative, so a refusal is thrown. False if the transfer broke and may be retried.
    /// </summary>
    public bool TrySend(FetchRequest request, Action<ShallowUpdate> onShallowUpdate)
    {
        if (!remote.Supports(RemoteFeatures.Negotiation))
        {
            SendUntilDone(request, onShallowUpdate);
            return true;
        }

        var attempt = Send(request, onShallowUpdate);
        if (attempt.Failure is { } failure)
        {
            WaitToRetry(attempt.ShallowUpdate is null ? Explain(failure, request) : failure);
        }

        return attempt.Failure is null;
    }

    /// <summary>False if the server refuses the request. A busy server or a broken connection is no refusal.</summary>
    public bool IsAnswered(FetchRequest request)
    {
        var attempt = Send(request);
        while (attempt is { Failure: { } failure, MayBeRefusal: false })
        {
            WaitToRetry(failure);
            attempt = Send(request);
        }

        return attempt.Failure is null;
    }

    /// <param name="onShallowUpdate">Runs before the pack is read.</param>
    public FetchAttempt Send(FetchRequest request, Action<ShallowUpdate>? onShallowUpdate = null)
    {
        var (before, bytesBefore) = (quarantine.Received, remote.Network.BytesReceived);
        ShallowUpdate? reported = null;
        CloneException? failure = null;
        quarantine.ExpectedPacks.Clear();
        quarantine.OnShallowUpdate = update =>
        {
            reported = update;
            onShallowUpdate?.Invoke(update);
        };
        try
        {
            var schemes = remote.Settings.Get("fetch.uriProtocols")?.Split(',', StringSplitOptions.RemoveEmptyEntries);
            var mayUseUris = schemes is not null && !request.Haves.Contains(request.Wants[0]);
            remote.Remote.Fetch(request with { PackUriSchemes = mayUseUris ? schemes! : [] }, quarantine);
        }
        catch (CloneException error) when (error.IsTransient || IsRefusal(error))
        {
            failure = error;
        }

        quarantine.OnShallowUpdate = null;
        if (failure is null)
        {
            quarantine.ExpectedPacks.ForEach(pack => DownloadPack(pack.Checksum, pack.Url));
        }

        var after = quarantine.Received;
        return new FetchAttempt(reported, failure, after.All - before.All, after.New - before.New)
        {
            Bytes = remote.Network.BytesReceived - bytesBefore,
            IsThin = after.All > before.All && quarantine.LastPackWasThin,
            MayBeRefusal = IsSilentRefusal(failure, reported) || failure is { IsTransient: false },
        };
    }

    /// <summary>Waits for the next attempt, or throws the failure if the retries have run out.</summary>
    /// <param name="isProgress">The attempt brought no new object, but showed a better way to ask.</param>
    public void WaitToRetry(CloneException failure, bool isProgress = false)
    {
        if (!remote.Retries.TryAgain(failure, isProgress || quarantine.Received.New > _newAtLastFailure))
        {
            throw failure;
        }

        _newAtLastFailure = quarantine.Received.New;
    }

    // A host's front end may refuse a request with any status. A failed authentication is no refusal of the request.
    private static bool IsRefusal(CloneException error) =>
        error.Id is ErrorId.ServerError or ErrorId.UnsupportedByServer ||
        error is HttpStatusException { Status: 403 or 404 };

    // Old servers just end their answer when they meet an id that they do not allow. Gateways turn that into a 500.
    private bool IsSilentRefusal(CloneException? failure, ShallowUpdate? reported)
    {
        var isBareError = failure is HttpStatusException { Status: 500 or 502, RetryAfter: null };
        _serverErrorsInARow = isBareError ? _serverErrorsInARow + 1 : 0;
        return (reported is null && failure is AnswerEndedException) ||
            _serverErrorsInARow > (remote.Supports(RemoteFeatures.WantsById) ? 1 : 0);
    }

    // Dumb servers, bundles and helpers continue by themselves, so the same request is simply repeated.
    private void SendUntilDone(FetchRequest request, Action<ShallowUpdate> onShallowUpdate)
    {
        remote.Retries.Run(
            () => Send(request, onShallowUpdate).Failure is { } failure ? throw failure : true,
            quarantine.MeasureProgress);
        if (remote.Server.Kind is RemoteKind.Dumb or RemoteKind.Helper)
        {
            quarantine.Refresh();
        }
    }

    private void DownloadPack(string checksum, string address)
    {
        var url = remote.ResolveSupplied(address);
        var path = remote.Download(url, quarantine) ?? throw new CloneException(
            ErrorId.ServerError,
            $"The server refers to the pack at {SecretSettings.Storable(url.Text)}, which does not exist. " +
            "Unset fetch.uriProtocols to get its objects from the server itself.");
        var actual = quarantine.AdoptDownloadedPack(path).Checksum.ToString();
        if (!string.Equals(actual, checksum, StringComparison.OrdinalIgnoreCase))
        {
            throw CloneException.Corrupt("A pack that the server named has another checksum than it announced.");
        }
    }
}
