using System.Collections.Concurrent;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Commands;

/// <summary>Makes the entries of the audit trail, and uses them to carry out a repeated request only once, across restarts too.</summary>
public sealed class AuditTrail(IControlStore store, TimeProvider clock)
{
    private readonly ConcurrentDictionary<(string Actor, string RequestId), Task> _underWay = new();

    internal AuditEntry Entry(Order order, string action, string subject, string detail) =>
        new(clock.GetUtcNow(), order, action, subject, detail);

    internal Task AddAsync(AuditEntry entry) => store.AuditAsync(entry);

    /// <param name="order">The request.</param>
    /// <param name="act">Carries it out, and stores one entry with the order.</param>
    /// <returns>Null where it acted, or the entry of the time that it did.</returns>
    internal async Task<AuditEntry?> OnceAsync(Order order, Func<Task> act)
    {
        if (order.RequestId == "")
        {
            await act();
            return null;
        }

        var (key, mine) = ((order.Actor, order.RequestId), new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        while (_underWay.GetOrAdd(key, mine.Task) is var first && first != mine.Task)
        {
            await first;
        }

        try
        {
            var earlier = await store.FindAuditAsync(order.Actor, order.RequestId);
            RefusedException.Require(
                earlier is null || earlier.Order.Fingerprint == order.Fingerprint,
                "request_id",
                "was used for another command"
            );
            if (earlier is null)
            {
                await act();
            }
            return earlier;
        }
        finally
        {
            _underWay.TryRemove(key, out _);
            mine.SetResult();
        }
    }
}
