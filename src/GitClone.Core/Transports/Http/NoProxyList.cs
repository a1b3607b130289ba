using System.Net;

namespace GitClone.Core.Transports.Http;

/// <summary>no_proxy: '*', or domains, addresses and CIDR ranges, each perhaps with a port.</summary>
internal static class NoProxyList
{
    public static bool Covers(string list, Uri target) =>
        list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries).Any(entry => EntryCovers(entry, target));

    private static bool EntryCovers(string entry, Uri target)
    {
        var host = target.IdnHost.TrimEnd('.');
        var port = $":{target.Port}";
        if (entry.EndsWith(port, StringComparison.Ordinal) && (entry[0] == '[' || entry.AsSpan().Count(':') == 1))
        {
            entry = entry[..^port.Length];
        }

        if (entry == "*")
        {
            return true;
        }

        if (!IPAddress.TryParse(host, out var address))
        {
            return ("." + host).EndsWith("." + entry.TrimStart('*').Trim('.'), StringComparison.OrdinalIgnoreCase);
        }

        var parts = entry.Split('/');
        return IPAddress.TryParse(parts[0], out var listed) && listed.AddressFamily == address.AddressFamily &&
            (parts is [_, var length] && byte.TryParse(length, out var bits)
                ? SharePrefix(listed.GetAddressBytes(), address.GetAddressBytes(), bits)
                : listed.Equals(address));
    }

    private static bool SharePrefix(byte[] left, byte[] right, int bits) =>
        bits <= left.Length * 8 &&
        Enumerable.Range(0, bits).All(bit => ((left[bit / 8] ^ right[bit / 8]) & (0x80 >> (bit % 8))) == 0);
}
