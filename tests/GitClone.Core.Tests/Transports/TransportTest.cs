using System.Net.Sockets;
using System.Text;
using GitClone.Core.Configuration;
using GitClone.Core.Transports;
using GitClone.Core.Urls;

namespace GitClone.Core.Tests.Transports;

/// <summary>One command's session, with the options, config and variables that a test sets first.</summary>
public abstract class TransportTest : IDisposable
{
    protected const string Password = "pl4nted-Secret";

    private readonly TestOperation _test = new();
    private readonly List<IDisposable> _resources = [];
    private readonly List<ConfigEntry> _config = [];
    private readonly Lazy<TransportSession> _session;

    protected TransportTest()
    {
        Server = Serve();
        Variables = new(_test.Operation.Host.Variables);
        _session = new(() => Keep(new TransportSession(Options)));
    }

    protected GitServer Server { get; }

    protected string Basic => Server.UrlOf("basic.git");

    protected Scratch Scratch => _test.Scratch;

    private protected ConnectionOptions Options { get; set; } = new();

    protected Dictionary<string, string> Variables { get; }

    protected AddressFamily Family { get; set; }

    protected CancellationTokenSource Stopping { get; } = new();

    protected IEnumerable<string> Warnings => _test.Warnings;

    private protected HostEnvironment Host => new(Variables, Scratch.Root);

    public void Dispose()
    {
        _resources.ForEach(resource => resource.Dispose());
        _test.Dispose();
        Stopping.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static string BasicHeader(string pair) => "Basic " + Convert.ToBase64String(Encoding.UTF8.GetBytes(pair));

    private protected static UserCredential Login(string password = Password) => new("ann", new Secret(password));

    protected static int Authenticated(GitServer server) =>
        server.Requests.Count(request => request.Header("Authorization") is not null);

    private protected static CloneException Fails(ErrorId id, Action action, bool transient = false)
    {
        var failure = Assert.ThrowsAny<CloneException>(action);
        Assert.True(
            (failure.Id, failure.IsTransient) == (id, transient), $"{failure.Id} {failure.IsTransient} {failure}");
        Assert.DoesNotContain(Password, failure.ToString());
        return failure;
    }

    /// <summary>Runs actions at once, each on a thread of its own as clones are.</summary>
    protected static void AtOnce(int count, Action action) => Task.WaitAll(
        Enumerable.Range(0, count).Select(_ => Task.Factory.StartNew(action, TaskCreationOptions.LongRunning)));

    /// <summary>Turns tracing on, and returns the lines as they come.</summary>
    protected IEnumerable<string> StartTracing()
    {
        _test.IsTracing = true;
        return _test.Traces;
    }

    protected GitServer Serve(string? root = null) => Keep(new GitServer(root ?? Samples.Root));

    protected T Keep<T>(T resource)
        where T : IDisposable
    {
        _resources.Add(resource);
        return resource;
    }

    protected void Set(string key, string value) => _config.Add(new ConfigEntry(key, value));

    protected string Script(string name, string body) => Scratch.WriteProgram(name, $"#!/bin/sh\n{body}\n");

    private protected GitUrl Url(string text) => GitUrl.Parse(text, Host);

    /// <summary>The network of a clone that the user has asked for.</summary>
    private protected Network Connect(string url)
    {
        _session.Value.AddUserUrl(Url(url));
        var operation = _test.Operation with { Host = Host, Cancellation = Stopping.Token };
        return _session.Value.For(new GitConfig(_config), Family, operation);
    }

    /// <summary>Greets and lists refs in v2, as a clone begins, and returns the list.</summary>
    private protected string ListRefs(string url, Network? network = null)
    {
        using var channel = (network ?? Connect(url)).OpenUploadPack(Url(url), uploadPack: null);
        Assert.Contains("version 2", ReadToFlush(channel.Handshake(2)!));
        var refs = ReadToFlush(channel.Exchange("0014command=ls-refs\n0000"u8.ToArray(), 2));
        Assert.Contains("refs/heads/main", refs);
        return refs;
    }

    /// <summary>Stops at the flush packet as the protocol does, short of the end of the stream.</summary>
    private static string ReadToFlush(Stream answer)
    {
        using (answer)
        {
            var text = new StringBuilder();
            while (!text.ToString().EndsWith("\n0000", StringComparison.Ordinal) &&
                answer.ReadByte() is >= 0 and var next)
            {
                text.Append((char)next);
            }

            return text.ToString();
        }
    }
}

/// <summary>For tests whose stand-in programs are shell scripts.</summary>
public sealed class ShellFactAttribute : FactAttribute
{
    internal static readonly string? Reason =
        OperatingSystem.IsWindows() ? "Its programs are POSIX shell scripts." : null;

    public ShellFactAttribute() => Skip = Reason;
}

public sealed class ShellTheoryAttribute : TheoryAttribute
{
    public ShellTheoryAttribute() => Skip = ShellFactAttribute.Reason;
}
