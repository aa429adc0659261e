using System.Net;
using System.Threading.RateLimiting;

namespace GridOps.Api.Access;

/// <summary>What each caller may ask. Commands have a quota of their own, so that no flood of reads can keep a hold out. Nothing queues.</summary>
internal sealed class Quotas : IDisposable
{
    public const int MaxMessageBytes = 4 << 20;
    public const int ReadsPerSecond = 2000;
    public const int CommandsPerSecond = 50;
    public const int OpenCalls = 100;

    private const int StrangersPerSecond = 200;

    private readonly PartitionedRateLimiter<(string Name, bool IsCommand)> _rate = PartitionedRateLimiter.Create(
        ((string Name, bool IsCommand) caller) =>
            RateLimitPartition.GetFixedWindowLimiter(caller, _ => EachSecond(caller.IsCommand ? CommandsPerSecond : ReadsPerSecond))
    );

    private readonly PartitionedRateLimiter<(string Name, bool IsCommand)> _open = PartitionedRateLimiter.Create(
        ((string Name, bool IsCommand) caller) =>
            RateLimitPartition.GetConcurrencyLimiter(caller, _ => new ConcurrencyLimiterOptions { PermitLimit = OpenCalls })
    );

    private readonly PartitionedRateLimiter<IPAddress> _strangers = PartitionedRateLimiter.Create(
        (IPAddress address) => RateLimitPartition.GetFixedWindowLimiter(address, _ => EachSecond(StrangersPerSecond))
    );

    /// <summary>To be held while the call lasts; null where it is refused.</summary>
    public RateLimitLease? Admit(string name, bool isCommand)
    {
        using var turn = _rate.AttemptAcquire((name, isCommand));
        return turn.IsAcquired && _open.AttemptAcquire((name, isCommand)) is { IsAcquired: true } place ? place : null;
    }

    /// <summary>Whether an address with no valid credential is still worth a full answer.</summary>
    public bool AdmitsStranger(IPAddress? address)
    {
        using var turn = _strangers.AttemptAcquire(address ?? IPAddress.None);
        return turn.IsAcquired;
    }

    public void Dispose()
    {
        _rate.Dispose();
        _open.Dispose();
        _strangers.Dispose();
    }

    private static FixedWindowRateLimiterOptions EachSecond(int permits) =>
        new() { PermitLimit = permits, Window = TimeSpan.FromSeconds(1) };
}
