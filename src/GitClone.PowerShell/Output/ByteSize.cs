namespace GitClone.PowerShell.Output;

internal static class ByteSize
{
    private const double KiB = 1024;
    private const double MiB = KiB * KiB;
    private const double GiB = KiB * MiB;

    public static string Format(double bytes) => bytes switch
    {
        < KiB => $"{bytes:0} B",
        < MiB => $"{bytes / KiB:0} KiB",
        < GiB => $"{bytes / MiB:0.0} MiB",
        _ => $"{bytes / GiB:0.00} GiB",
    };
}
