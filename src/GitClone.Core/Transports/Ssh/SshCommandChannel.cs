using System.Reflection;
using Renci.SshNet;

namespace GitClone.Core.Transports.Ssh;

/// <summary>
/// Runs one command on a connected SSH.NET client. The library's public SshCommand can't set an environment variable,
/// which protocol version 2 needs, and it buffers output without limit. So this class drives the library's internal
/// session channel by reflection. The package version is pinned, and the interop tests cover every member used here.
/// </summary>
internal sealed class SshCommandChannel : IDisposable
{
    private const BindingFlags Instance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly BoundedPipe _output = new();
    private readonly BoundedPipe _errors = new();

    public SshCommandChannel(SshClient client, string command, string? gitProtocol)
    {
        var session = typeof(BaseClient).GetProperty("Session", Instance)!.GetValue(client)!;
        var channel = Call(session, "ISession", "CreateChannelSession")!;
        client.ErrorOccurred += (_, _) => Close();
        Subscribe(session, "Disconnected", (_, _) => Close());
        Subscribe(channel, "Closed", (_, _) => Close());
        Subscribe(channel, "DataReceived", (_, received) => _output.Add(DataOf(received)));
        Subscribe(channel, "ExtendedDataReceived", (_, received) => _errors.Add(DataOf(received)));
        Subscribe(channel, "RequestReceived", (_, request) => ReadExitStatus(Property(request, "Info")!));
        Call(channel, "IChannelSession", "Open");
        if (gitProtocol is not null)
        {
            // A server that refuses the variable speaks version 0.
            Call(channel, "IChannelSession", "SendEnvironmentVariableRequest", "GIT_PROTOCOL", gitProtocol);
        }

        Call(channel, "IChannelSession", "SendExecRequest", command);
        var inputType = typeof(SshClient).Assembly.GetType("Renci.SshNet.Common.ChannelInputStream", true)!;
        Input = (Stream)Activator.CreateInstance(inputType, Instance, binder: null, [channel], culture: null)!;
    }

    public Stream Input { get; }

    /// <summary>It ends when the channel is closed, which is after the exit status has arrived.</summary>
    public Stream Output => _output;

    public Stream Errors => _errors;

    public int? ExitStatus { get; private set; }

    public void Dispose()
    {
        Close();
        _errors.Dispose();
        _output.Dispose();
    }

    private static object? Call(object target, string interfaceName, string method, params object[] arguments) =>
        target.GetType().GetInterface(interfaceName)!.GetMethod(method)!
            .Invoke(target, BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);

    private static object? Property(object target, string name) =>
        target.GetType().GetProperty(name, Instance)?.GetValue(target);

    private static void Subscribe(object source, string name, EventHandler handler)
    {
        var raised = source.GetType().GetEvent(name, Instance)!;
        var typed = Delegate.CreateDelegate(raised.EventHandlerType!, handler.Target, handler.Method);
        raised.AddEventHandler(source, typed);
    }

    // The library reuses its buffer after the event, so the data is copied.
    private static byte[] DataOf(EventArgs received) => ((ArraySegment<byte>)Property(received, "Data")!).ToArray();

    // Ends both streams, and releases the library's thread if it waits for room in one.
    private void Close()
    {
        _errors.Complete();
        _output.Complete();
    }

    private void ReadExitStatus(object request) =>
        ExitStatus = (int?)(uint?)Property(request, "ExitStatus") ?? ExitStatus;
}
