using GitClone.Core.Fetching.Negotiating;
using GitClone.Core.History;
using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Fetching.Resuming;

/// <summary>Completes a history of which a part is present, by the best strategy that the server allows.</summary>
internal sealed class ResumedFetch(
    FetchSpec spec,
    RequestSender sender,
    Haves haves,
    Func<ConnectivityWalk> walkAgain,
    Func<IEnumerable<ObjectId>, ConnectivityWalk> walkFrom,
    Operation operation)
{
    private const int SmallRequestLines = 2000;

    private readonly RequestLimits _limits = new(sender.Remote.Server);
    private readonly TransferMeter _meter = new(operation.Observer);
    private CloneException? _lastFailure;

    /// <summary>Stands in for a walk where the indexer has proven that only blobs are missing, else null.</summary>
    public Func<ConnectivityWalk?>? FindMissingBlobs { get; init; }

    public ConnectivityWalk Complete(ConnectivityWalk walk)
    {
        // An apparent refusal may have been a passing fault, so after any gain the best strategy is tried again.
        for (var present = -1; walk.Missing.Count > 0 && walk.WantedPresentCount > present;)
        {
            present = walk.WantedPresentCount;
            walk = Strategies().Aggregate(walk, Apply);
        }

        if (spec is not PromisedSpec && _lastFailure is { IsTransient: true })
        {
            walk = Apply(walk, new TipsStrategy(haves, spec, _limits, ReadHistory) { IsLastResort = true });
        }

        return walk.Missing.Count > 0 && _lastFailure is not null ? throw _lastFailure : walk.EnsureComplete();
    }

    /// <summary>
    /// Fetches the blobs that a size limit or sparse filter keeps. Only the server knows which those are, so the walk
    /// cannot miss them. The repository is valid without them.
    /// </summary>
    public ConnectivityWalk FetchSelectedBlobs(ConnectivityWalk walk)
    {
        if (spec.Filter is not { SelectsBlobs: true } filter || !sender.Remote.Supports(RemoteFeatures.Filter) ||
            spec.Tips.Count == 0)
        {
            return walk;
        }

        _limits.WidenFully();
        var filters = new Queue<ObjectFilter>([filter.BlobsAlone(), filter]);
        while (filters.TryPeek(out var choice))
        {
            var blobs = walk.Present.Where(found => found.Kind == ObjectKind.Blob).Select(found => found.Id);
            var request = new FetchRequest(spec.Tips) { Shallow = haves.Shallow, Filter = choice };
            var attempt = Send(_limits.WithHaves(request, haves.Stored, blobs));
            walk = attempt.BroughtNew ? walkAgain() : walk;
            if (attempt.Failure is not { } failure)
            {
                return walk;
            }

            if (attempt.MayBeRefusal && _limits.TrySimplify(failure))
            {
                continue;
            }

            if (attempt.IsRefusal || attempt is { Objects: > 0, BroughtNew: false })
            {
                filters.Dequeue();
            }
            else
            {
                sender.WaitToRetry(failure);
            }
        }

        operation.Observer.Warning(
            "Some blobs that the filter keeps could not be fetched. git will fetch them when it needs them.");
        return walk;
    }

    // Over HTTP, git serves reachable objects by id even in version 0, without announcing it. So ids are always tried.
    private IEnumerable<IResumeStrategy> Strategies()
    {
        var hasFilters = sender.Remote.Supports(RemoteFeatures.Filter);
        var byId = new ByIdStrategy(haves, spec, _limits, _meter, sender.Remote)
        {
            PausesAfterCut = !hasFilters && spec is not PromisedSpec,
        };
        yield return byId;
        if (byId.HasPaused)
        {
            yield return OldestFirst(needsThinPacks: true);
            byId.PausesAfterCut = false;
            yield return byId;
        }

        if (spec is PromisedSpec)
        {
            yield break;
        }

        yield return new TipsStrategy(haves, spec, _limits, ReadHistory) { HasFilters = hasFilters };
        yield return OldestFirst(needsThinPacks: false);
        if (sender.Remote.Supports(RemoteFeatures.Shallow))
        {
            yield return new DeepeningStrategy(haves, spec, _limits);
        }
    }

    private OldestFirstStrategy OldestFirst(bool needsThinPacks) =>
        new(haves, spec, _limits, _meter, ReadHistory, walkFrom)
        {
            NeedsThinPacks = needsThinPacks,
            NeedsLongHistory = needsThinPacks || sender.Remote.Supports(RemoteFeatures.Shallow),
        };

    private PartialHistory ReadHistory(ConnectivityWalk walk) => new(walk, haves.Objects, sender.Remote.Server);

    private ConnectivityWalk Apply(ConnectivityWalk walk, IResumeStrategy strategy)
    {
        _limits.WidenFully();
        walk = walk is { KnowsOnlyBlobs: true, Missing.Count: > 0 } && strategy is not ByIdStrategy
            ? walkAgain()
            : walk;
        while (walk.Missing.Count > 0 && strategy.Next(walk) is { } request)
        {
            var present = walk.WantedPresentCount;
            var attempt = Send(request);
            if (attempt.BroughtNew && !(strategy is ByIdStrategy && walk.TryRecheckMissingBlobs()))
            {
                walk = (strategy is ByIdStrategy ? FindMissingBlobs?.Invoke() : null) ?? walkAgain();
            }

            _lastFailure = attempt.Failure;
            if (attempt.Failure is null)
            {
                _limits.Widen();
                strategy.Answered(attempt, walk.WantedPresentCount > present);
            }
            else if (walk.Missing.Count > 0)
            {
                Adapt(strategy, attempt, attempt.Failure);
            }
        }

        return walk;
    }

    private FetchAttempt Send(FetchRequest request)
    {
        var attempt = sender.Send(request);
        operation.Observer.Verbose(
            $"Asked for {request.Wants.Count} objects with {request.Haves.Count} haves, and received " +
            $"{attempt.Objects} objects ({attempt.NewObjects} new) in {attempt.Bytes} bytes.");
        _meter.Add(attempt);
        if (attempt.Failure is null || attempt.Objects > 0)
        {
            _limits.NoteServed();
        }

        return attempt;
    }

    private void Adapt(IResumeStrategy strategy, FetchAttempt attempt, CloneException failure)
    {
        if (attempt.MayBeRefusal && _limits.TrySimplify(failure))
        {
            operation.Observer.Verbose($"{failure.Message} Retrying with fewer or simpler haves.");
        }
        else if (attempt.IsRefusal || (attempt.MayBeRefusal && strategy.IsSpeculative))
        {
            operation.Observer.Verbose($"{failure.Message} Retrying with another kind of request.");
            strategy.Refused(failure);
        }
        else if (attempt.Objects == 0)
        {
            // The request itself may be too long for the connection.
            _limits.Narrow(SmallRequestLines);
            sender.WaitToRetry(failure);
        }
        else
        {
            // If the answer was cut among objects that we have, the same request would be cut there again.
            sender.WaitToRetry(failure, isProgress: attempt.IsMostlyOld && strategy.Narrow(attempt));
        }
    }
}
