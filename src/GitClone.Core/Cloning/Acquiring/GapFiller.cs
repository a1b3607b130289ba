using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>Completes a history of which we hold a part, by the best strategy that the server allows.</summary>
internal sealed class GapFiller(
    Requester requester, Holdings holdings, Demand demand, Func<HistorySurvey> surveyAgain, Operation operation)
{
    private const int SmallRequestLines = 2000;

    private readonly RequestLimits _limits = new(requester.Server);
    private CloneException? _lastFailure;

    public HistorySurvey Fill(HistorySurvey survey)
    {
        // What looked like a refusal may have been a bad moment, so after any gain the best strategy gets another turn.
        for (var held = -1; survey.Missing.Count > 0 && survey.WantedHeldCount > held;)
        {
            held = survey.WantedHeldCount;
            survey = Strategies().Aggregate(survey, Pursue);
        }

        if (!demand.IsContent && _lastFailure is { IsTransient: true })
        {
            survey = Pursue(survey, new TipsStrategy(holdings, demand, _limits, isLastResort: true));
        }

        return survey.Missing.Count > 0 && _lastFailure is not null ? throw _lastFailure : survey.EnsureComplete();
    }

    /// <summary>
    /// Only the server knows which blobs a size limit or sparse filter keeps. The clone is sound without.
    /// </summary>
    public HistorySurvey SweepBlobs(HistorySurvey survey)
    {
        if (demand.Filter is not { SelectsBlobs: true } filter || !requester.ServerHas(RemoteFeatures.Filter))
        {
            return survey;
        }

        _limits.WidenFully();
        var choices = new Queue<ObjectFilter>([filter.BlobsAlone(), filter]);
        while (choices.TryPeek(out var choice))
        {
            var held = survey.Held.Where(found => found.Kind == ObjectKind.Blob).Select(found => found.Id);
            var request = new FetchRequest(demand.Tips) { Shallow = [.. holdings.Shallow], Filter = choice };
            var attempt = Send(_limits.WithHaves(request, [], held));
            survey = attempt.BroughtNew ? surveyAgain() : survey;
            if (attempt.Failure is not { } failure)
            {
                return survey;
            }

            if (attempt.MayBeRefusal && _limits.Concede(failure))
            {
                continue;
            }

            if (attempt.IsRefusal || attempt is { Objects: > 0, BroughtNew: false })
            {
                choices.Dequeue();
            }
            else
            {
                requester.Recover(failure);
            }
        }

        operation.Observer.Warning(
            "Some blobs that the filter keeps could not be had. git will fetch them when needed.");
        return survey;
    }

    // Stock git over HTTP serves reachable objects by id in version 0 too, without saying so, so that is always tried.
    private IEnumerable<IStrategy> Strategies()
    {
        yield return new ByIdStrategy(holdings, demand, _limits, requester.ServerHas(RemoteFeatures.Filter));
        if (demand.IsContent)
        {
            yield break;
        }

        yield return new TipsStrategy(holdings, demand, _limits, isLastResort: false);
        yield return requester.ServerHas(RemoteFeatures.Shallow)
            ? new DeepeningStrategy(holdings, demand, _limits)
            : new OldestTipStrategy(holdings, demand, _limits);
    }

    private HistorySurvey Pursue(HistorySurvey survey, IStrategy strategy)
    {
        _limits.WidenFully();
        while (survey.Missing.Count > 0 && strategy.Next(survey) is { } request)
        {
            var held = survey.WantedHeldCount;
            var attempt = Send(request);
            if (attempt.BroughtNew && !(strategy is ByIdStrategy && survey.TryTickOffBlobs()))
            {
                survey = surveyAgain();
            }

            _lastFailure = attempt.Failure;
            if (attempt.Failure is null)
            {
                _limits.Widen();
                strategy.Answered(attempt.News ?? BoundaryNews.None, hasGained: survey.WantedHeldCount > held);
            }
            else if (survey.Missing.Count > 0)
            {
                Learn(strategy, attempt, attempt.Failure);
            }
        }

        return survey;
    }

    private Attempt Send(FetchRequest request)
    {
        operation.Observer.Verbose($"Asking for {request.Wants.Count} objects, with {request.Haves.Count} haves.");
        var attempt = requester.Send(request with { PackUriSchemes = demand.PackUriSchemes });
        if (attempt.Failure is null || attempt.Objects > 0)
        {
            _limits.Served();
        }

        return attempt;
    }

    private void Learn(IStrategy strategy, Attempt attempt, CloneException failure)
    {
        if (attempt.MayBeRefusal && _limits.Concede(failure))
        {
            operation.Observer.Verbose($"{failure.Message} Asking in other words.");
        }
        else if (attempt.IsRefusal || (attempt.MayBeRefusal && strategy is ByIdStrategy))
        {
            operation.Observer.Verbose($"{failure.Message} Asking in another way.");
            strategy.Refused(failure);
        }
        else if (attempt.Objects == 0)
        {
            // It may be the request that is too long for the connection.
            _limits.Narrow(SmallRequestLines);
            requester.Recover(failure);
        }
        else
        {
            // An answer that was cut among objects that we have would be cut there again.
            requester.Recover(failure, isProgress: attempt.IsMostlyOld && strategy.Narrow());
        }
    }
}
