namespace GitClone.Core.Transports.Streams;

/// <summary>The failures that all transports share. None keeps its cause, whose text may hold a secret.</summary>
internal static class ConnectionFailures
{
    public static CloneException Silence(string peer, TimeSpan limit, TransportContext context)
    {
        var parameter = limit == context.Options.OperationTimeout ? "Operation" : "Connection";
        return CloneException.Broken(
            FormattableString.Invariant($"The connection timed out: {peer} sent nothing for {limit.TotalSeconds} s. ") +
            $"Check the network, or raise -{parameter}TimeoutSeconds.");
    }

    public static CloneException Break(string peer, Exception cause, TransportContext context) =>
        CloneException.Broken($"The connection to {peer} broke: {Reason(cause, context)}. Try again.");

    public static CloneException Unreachable(string peer, Exception cause, TransportContext context) =>
        CloneException.Broken(
            $"Can't connect to {peer}: {Reason(cause, context)}. Check the address, the network and any proxy.");

    public static string Reason(Exception cause, TransportContext context) =>
        context.Quote(cause.GetBaseException().Message).TrimEnd('.');
}
