using GitClone.Core.Transports.Credentials;

namespace GitClone.Core.Transports.Http;

/// <summary>One request on its way through challenges and redirects.</summary>
internal sealed class HttpConversation(HttpEndpoint endpoint, HttpRequest request) : IDisposable
{
    private HttpEndpoint _endpoint = endpoint;
    private HttpRequest _request = request;
    private SignInLedger.Trial? _trial;
    private HttpEndpoint? _trialEndpoint;
    private string? _rejected;

    public HttpResponse Run()
    {
        for (var redirects = 0; ; redirects++)
        {
            var response = SendSignedIn();
            if (!Redirects.IsRedirect(response))
            {
                return Conclude(response);
            }

            using (response)
            {
                if (redirects == Limits.Redirects)
                {
                    throw Redirects.TooMany();
                }

                (_endpoint, _request) = Redirects.Follow(response);
            }
        }
    }

    public void Dispose() => _trial?.Dispose();

    private HttpResponse SendSignedIn()
    {
        if (!_request.UsesSignIn || HasOwnAuthorization())
        {
            return _endpoint.SendOnce(_request, signIn: null);
        }

        var order = new SignInOrder(_endpoint);
        var tried = new HashSet<string?>();
        var reason = "";
        _rejected = null;
        foreach (var signIn in order.Candidates())
        {
            if (!tried.Add(signIn?.Authorization.Reveal()))
            {
                continue;
            }

            if (signIn is not null && !Begin(signIn))
            {
                _rejected ??= signIn.Source;
                continue;
            }

            var response = _endpoint.SendOnce(_request, signIn);
            if (response.Status != 401)
            {
                return response;
            }

            using (response)
            {
                order.Challenges = response.Values("WWW-Authenticate");
                reason = HttpFailures.ServerReason(response);
            }

            if (signIn is not null)
            {
                _rejected ??= signIn.Source;
                if (_trial!.Refuse(StillOpens))
                {
                    signIn.Rejected();
                }

                _trial = null;
            }
        }

        throw HttpFailures.SignInFailed(_endpoint, _rejected, order.Challenges ?? [], reason);
    }

    private bool HasOwnAuthorization() =>
        _request.OriginHeaders.Any(header => HeaderList.IsAuthorization(header.Key));

    /// <summary>A trial lasts through redirects, since only the last answer tells how the credential fared.</summary>
    private bool Begin(SignIn signIn)
    {
        if (_trial is not null && _trialEndpoint == _endpoint &&
            _trial.SignIn.Authorization.Reveal() == signIn.Authorization.Reveal())
        {
            return true;
        }

        _trial?.Dispose();
        _trial = _endpoint.Origin.Ledger.Begin(signIn, _endpoint.Context.Cancellation);
        _trialEndpoint = _endpoint;
        return _trial is not null;
    }

    private bool StillOpens(HttpRequest proof)
    {
        // The proof itself, or a later request to the same repository, has just been refused.
        var repository = HttpRepository.BaseOf(proof.Address).AbsoluteUri;
        if (_request.Address.AbsoluteUri == proof.Address.AbsoluteUri ||
            _request.Address.AbsoluteUri == $"{repository}/git-upload-pack")
        {
            return false;
        }

        try
        {
            // A public repository opens for any password, and proves nothing.
            return !Opens(signIn: null) && Opens(_trial!.SignIn);
        }
        catch (CloneException failure) when (failure.IsTransient)
        {
            // An outage says nothing against the credential.
            return true;
        }

        bool Opens(SignIn? signIn)
        {
            using var response = _trialEndpoint!.SendOnce(proof, signIn);
            return HttpFailures.IsTransient(response.Status)
                ? throw HttpFailures.ForStatus(response)
                : response.IsSuccess && !response.IsHtml;
        }
    }

    private HttpResponse Conclude(HttpResponse response)
    {
        var isSignInPage = _request.IsGreeting && response.IsHtml &&
            (response.Status == 203 || !HttpRepository.IsRefList(_request.Address));
        if (isSignInPage)
        {
            _trial?.Refuse(StillOpens);
        }
        else if (_trial is not null && _trialEndpoint == _endpoint && response.IsSuccess && !response.IsHtml)
        {
            _endpoint.Accepted = _trial.SignIn;
            _endpoint.Origin.WantsSignIn = true;
            _trial.Accept(proof: _request);
        }
        else if (_trial is null && _rejected is not null && response.Status is 403 or 404)
        {
            using (response)
            {
                throw HttpFailures.SignInFailed(_endpoint, _rejected, [], HttpFailures.ServerReason(response));
            }
        }

        return response;
    }
}
