using GitClone.Core.Objects;
using GitClone.Core.Protocol;

namespace GitClone.Core.Cloning.Acquiring;

/// <summary>Completes a history of which we hold a part, by the best strategy that the server allows.</summary>
internal sealed class GapFiller(
    Requester requester, Holdings holdings, Demand demand, Func<HistorySurvey> surveyAgain, Operation operation)
{
    private const int MostSweepHaves = 100_000;

    private int _serverErrorsInARow;

    public HistorySurvey Fill(HistorySurvey survey)
    {
        CloneException? lastFailure = null;
        foreach (var strategy in Strategies())
        {
            while (survey.Missing.Count > 0 && strategy.Next(survey) is { } request)
            {
                operation.Observer.Verbose(
                    $"Asking for {request.Wants.Count} objects, with {request.Haves.Count} haves.");
                var attempt = requester.Send(request);
                survey = attempt.BroughtNew && !survey.TryTickOffBlobs() ? surveyAgain() : survey;
                lastFailure = attempt.Failure;
                if (survey.Missing.Count > 0)
                {
                    Learn(strategy, attempt);
                }
            }
        }

        return survey.Missing.Count > 0 && lastFailure is not null ? throw lastFailure : survey.EnsureComplete();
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

        var choices = new Queue<ObjectFilter>([filter.BlobsAlone(), filter]);
        while (choices.TryPeek(out var choice))
        {
            var held = survey.Held.Where(found => found.Kind == ObjectKind.Blob).Select(found => found.Id);
            var attempt = requester.Send(new FetchRequest(demand.Tips)
            {
                Haves = [.. held.Take(MostSweepHaves)],
                Shallow = [.. holdings.Shallow],
                Filter = choice,
            });
            survey = attempt.BroughtNew ? surveyAgain() : survey;
            if (attempt.Failure is null)
            {
                return survey;
            }

            if (attempt.IsRefusal || attempt is { BroughtAny: true, BroughtNew: false })
            {
                choices.Dequeue();
            }
            else
            {
                requester.Recover(attempt.Failure);
            }
        }

        operation.Observer.Warning(
            "Some blobs that the filter keeps could not be had. git will fetch them when needed.");
        return survey;
    }

    // Stock git over HTTP serves reachable objects by id in version 0 too, without saying so, so that is always tried.
    private IEnumerable<IStrategy> Strategies()
    {
        yield return new ByIdStrategy(holdings, demand, requester.ServerHas(RemoteFeatures.Filter));
        if (demand.IsContent)
        {
            yield break;
        }

        if (requester.ServerHas(RemoteFeatures.Shallow))
        {
            yield return new TipsStrategy(holdings, demand, isLastResort: false);
            yield return new DeepeningStrategy(holdings, demand);
        }

        yield return new TipsStrategy(holdings, demand, isLastResort: true);
    }

    private void Learn(IStrategy strategy, Attempt attempt)
    {
        var isBareServerError = attempt is { News: null, Failure: { Id: ErrorId.ServerError, RetryAfter: null } };
        _serverErrorsInARow = isBareServerError ? _serverErrorsInARow + 1 : 0;
        if (attempt.Failure is not { } failure)
        {
            strategy.Answered(attempt.News ?? BoundaryNews.None, attempt.BroughtNew);
        }
        else if (attempt.IsRefusal || IsSilentRefusal(attempt, strategy))
        {
            operation.Observer.Verbose($"{failure.Message} Asking in another way.");
            strategy.Refused(failure);
        }
        else
        {
            // An answer that was cut among objects that we have would be cut there again.
            var hasNarrowed = !attempt.BroughtNew && strategy.Narrow(isStuck: attempt.BroughtAny);
            requester.Recover(failure, isProgress: hasNarrowed && attempt.BroughtAny);
        }
    }

    // Old servers just end their answer at an id that they do not allow, and gateways make a status 500 of that.
    private bool IsSilentRefusal(Attempt attempt, IStrategy strategy) =>
        strategy is ByIdStrategy && attempt.News is null &&
        (attempt.Failure is AnswerEndedException ||
            _serverErrorsInARow > (requester.ServerHas(RemoteFeatures.WantsById) ? 1 : 0));
}
