using System.Net;
using System.Net.Sockets;

namespace GridOps.Interop;

internal static class Checkout
{
    public static string Root { get; } = FindRoot(new DirectoryInfo(AppContext.BaseDirectory));

    private static string FindRoot(DirectoryInfo? folder) =>
        folder is null ? throw new DirectoryNotFoundException("Tests and benchmarks must run inside the checkout.")
        : File.Exists(Path.Combine(folder.FullName, "GridOps.sln")) ? folder.FullName
        : FindRoot(folder.Parent);
}

internal static class Loopback
{
    private static int _lastPort = 20_000 + (Environment.ProcessId % 100 * 100);

    /// <summary>Below the range from which the system gives out ports by itself, so it stays free while a server restarts.</summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = Interlocked.Increment(ref _lastPort);
            using var probe = new TcpListener(IPAddress.Loopback, port);
            try
            {
                probe.Start();
                return port;
            }
            catch (SocketException)
            {
                // Another program has it.
            }
        }
    }

    public static Uri OpcUrl(int port) => new(Invariant($"opc.tcp://127.0.0.1:{port}"));
}
