using GitClone.Core.Transports.Http;

namespace GitClone.Core.Transports.Credentials;

/// <summary>
/// How each credential has fared at one origin. Repeating a wrong password locks accounts, so an untried one is with
/// one request at a time, and a rejected one is never handed out again.
/// </summary>
internal sealed class SignInLedger
{
    private const int RememberedUrlPasswords = 8;

    private readonly Dictionary<string, Standing> _standings = [];
    private readonly List<SignIn> _fromUrls = [];

    /// <summary>Passwords from URLs that have worked here, the latest first, for submodules and LFS.</summary>
    public SignIn[] FromUrls
    {
        get
        {
            lock (_fromUrls)
            {
                return [.. _fromUrls];
            }
        }
    }

    public void RememberFromUrl(SignIn signIn)
    {
        lock (_fromUrls)
        {
            _fromUrls.RemoveAll(known => known.Authorization.Reveal() == signIn.Authorization.Reveal());
            _fromUrls.Insert(0, signIn);
            if (_fromUrls.Count > RememberedUrlPasswords)
            {
                _fromUrls.RemoveAt(RememberedUrlPasswords);
            }
        }
    }

    /// <summary>Waits while another request is trying the credential. Null when it has been rejected.</summary>
    public Trial? Begin(SignIn signIn, CancellationToken cancellation)
    {
        Standing? standing;
        lock (_standings)
        {
            if (!_standings.TryGetValue(signIn.Authorization.Reveal(), out standing))
            {
                _standings[signIn.Authorization.Reveal()] = standing = new Standing();
            }
        }

        lock (standing)
        {
            while (standing.Holder is not null)
            {
                Monitor.Wait(standing, millisecondsTimeout: 100);
                cancellation.ThrowIfCancellationRequested();
            }

            var trial = standing.IsRejected ? null : new Trial(signIn, standing);
            standing.Holder = standing.HasWorked ? null : trial;
            return trial;
        }
    }

    /// <summary>One use of a credential. Disposed without a verdict, it passes the turn to the next request.</summary>
    internal sealed class Trial(SignIn signIn, Standing standing) : IDisposable
    {
        public SignIn SignIn { get; } = signIn;

        /// <param name="proof">A request that it has opened, where others on the origin may need other rights.</param>
        public void Accept(HttpRequest? proof = null)
        {
            lock (standing)
            {
                standing.HasWorked = true;
                standing.Proof ??= proof;
            }

            Dispose();
            SignIn.Accepted();
        }

        /// <summary>True when that settles it, and false for a credential that works for other repositories.</summary>
        /// <param name="stillOpens">
        /// Repeats the proof, which tells a revoked credential from one that may not read a single repository.
        /// Other requests wait for the answer.
        /// </param>
        public bool Refuse(Func<HttpRequest, bool>? stillOpens = null)
        {
            lock (standing)
            {
                standing.IsRejected =
                    standing.IsRejected || standing.Proof is not { } proof || stillOpens?.Invoke(proof) != true;
                Dispose();
                return standing.IsRejected;
            }
        }

        public void Dispose()
        {
            lock (standing)
            {
                if (standing.Holder == this)
                {
                    standing.Holder = null;
                    Monitor.PulseAll(standing);
                }
            }
        }
    }

    internal sealed class Standing
    {
        public Trial? Holder { get; set; }

        public bool HasWorked { get; set; }

        public bool IsRejected { get; set; }

        public HttpRequest? Proof { get; set; }
    }
}
