using GitClone.Core.Transports.Credentials;
using GitClone.Core.Urls;

namespace GitClone.Core.Transports.Ftp;

/// <summary>Logs in with the first credential that the server takes, trying none twice.</summary>
internal static class FtpSignIn
{
    private static readonly UserCredential Anonymous = new("anonymous", new Secret("anonymous@"));

    public static FtpSession Open(GitUrl url, TransportContext context)
    {
        var origin = context.Hub.OriginOf(url.WebAddress!);
        var sources = new SignInSources(url, origin, context);
        string? rejected = null;
        var reason = "";
        foreach (var signIn in Candidates(url, sources))
        {
            using var trial = signIn is null ? null : origin.Ledger.Begin(signIn, context.Cancellation);
            if (signIn is null || trial is not null)
            {
                if (FtpSession.TryOpen(url, signIn?.Login ?? Anonymous, context, ref reason) is { } session)
                {
                    trial?.Accept();
                    return session;
                }

                if (trial?.Refuse() == true)
                {
                    signIn!.Rejected();
                }
            }

            rejected ??= signIn?.Source;
        }

        throw new CloneException(
            ErrorId.AuthenticationFailed,
            rejected is null
                ? $"{origin.Name} wants a login.{reason} Give -Credential, or put one in .netrc."
                : $"{origin.Name} rejected {rejected}.{reason} Check the user name and the password.");
    }

    /// <summary>Null stands for the anonymous login.</summary>
    private static IEnumerable<SignIn?> Candidates(GitUrl url, SignInSources sources)
    {
        var given = sources.FromParameters() is { Login: not null } own ? [own] : sources.FromUrl();
        if (given.Length > 0)
        {
            return given;
        }

        SignIn?[] anonymous = url.UserName is null or "anonymous" or "ftp" ? [null] : [];
        return sources.AtHand().Concat(anonymous).Concat(sources.FromHelpers([]));
    }
}
