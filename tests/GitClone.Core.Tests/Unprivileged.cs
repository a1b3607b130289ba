using System.Runtime.InteropServices;

namespace GitClone.Core.Tests;

/// <summary>Runs code that file permissions apply to, also where the tests run as root. Linux only.</summary>
internal static class Unprivileged
{
    private const int CapabilityVersion3 = 0x20080522;

    /// <summary>Returns what the action throws. Capabilities belong to a thread, so it gets one of its own.</summary>
    public static Exception? Run(Action action)
    {
        Exception? thrown = null;
        var thread = new Thread(() => thrown = Record.Exception(() =>
        {
            Assert.Equal(0, SetCapabilities([CapabilityVersion3, 0], new int[6]));
            action();
        }));
        thread.Start();
        thread.Join();
        return thrown;
    }

    [DllImport("libc", EntryPoint = "capset")]
    private static extern int SetCapabilities(int[] header, int[] sets);
}
