using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Cluster;
using GridOps.Operations.Events;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Commands;

/// <summary>A change of the directives, in the words of the audit trail.</summary>
internal sealed record Change(Directives To, string Action, string Subject, string Detail, long? RunId = null);

/// <summary>
/// Holds the directives. A change counts once it is in the journal, and no write begins on directives that have been replaced.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A semaphore with no wait handle holds nothing to release."
)]
internal sealed class ControlDesk(IControlStore store, AuditTrail audit, EventLog events)
{
    private readonly SemaphoreSlim _changing = new(1);
    private readonly SemaphoreSlim _writing = new(1);
    private volatile Directives _current = new();

    public Directives Current => _current;

    /// <summary>The one that writes to the field go by; null while the loop stands down.</summary>
    public Lease? Lease { get; set; }

    /// <summary>Why GridOps cannot write to a site; null where it can.</summary>
    public static string? WhyNotWritable(Site site) =>
        site.Signals.Where(signal => signal.Quantity.IsSetpoint()).Except(site.Tags.Select(tag => tag.Signal)).Take(5).ToList()
            is [_, ..] untagged
            ? $"the site file gives no tag to {string.Join(", ", untagged)}"
            : null;

    /// <summary>
    /// During a takeover the journal takes writes before the loop has read it, and a command would build on stale directives.
    /// </summary>
    public void RequireLease()
    {
        if (Lease is not { IsHeld: true })
        {
            throw new JournalException("this node does not lead");
        }
    }

    public async Task RestoreAsync(Site site)
    {
        await RefreshAsync();
        await FollowAsync(site);
    }

    /// <summary>Reads what the journal holds, which another node may have changed.</summary>
    public async Task RefreshAsync()
    {
        await _changing.WaitAsync();
        try
        {
            _current = await store.FindDirectivesAsync() ?? new Directives();
        }
        finally
        {
            _changing.Release();
        }
    }

    /// <summary>A mode that an operator set holds until the file's own changes, or the file no longer allows it.</summary>
    public Task FollowAsync(Site site) =>
        ChangeAsync(Order.SiteFile, now =>
            now.FileMode != site.Mode || (now.Mode != site.Mode && now.Mode != ControlMode.Advisory && WhyNotWritable(site) is not null)
                ? new Change(
                    now.In(site.Mode) with
                    {
                        FileMode = site.Mode,
                    },
                    "mode.set",
                    site.Name,
                    site.Mode.ToString().ToLowerInvariant() + (now.FileMode == site.Mode ? $", since {WhyNotWritable(site)}" : "")
                )
                : null
        );

    /// <summary>
    /// A file that was changed while the service was stopped cannot be refused. Where it has lost an asset that is out or overridden, that
    /// asset may be there under another name, so the setpoints are held until an operator has looked. That happens once for each site.
    /// </summary>
    public Task HoldIfStrandedAsync(Site site, long siteId, DateTimeOffset instant) =>
        ChangeAsync(Order.SiteFile, now =>
        {
            var stranded = now.StrandedOn(site, instant).ToList();
            if (stranded.Count == 0 || now.HeldForSiteId == siteId)
            {
                return null;
            }

            var reason = $"the site file has no place for {string.Join(", ", stranded)}";
            var held = now with { Hold = now.Hold ?? new Signature(Order.SiteFile.Actor, instant, reason), HeldForSiteId = siteId };
            return new Change(held, "hold.set", site.Name, $"the setpoints are frozen, since {reason}");
        });

    /// <summary>Returns whether anything changed.</summary>
    public async Task<bool> ChangeAsync(Order order, Func<Directives, Change?> decide)
    {
        await _changing.WaitAsync();
        try
        {
            if (decide(_current) is not { } change)
            {
                return false;
            }

            var entry = audit.Entry(order, change.Action, change.Subject, change.Detail) with { RunId = change.RunId };
            await store.SaveDirectivesAsync(change.To, entry);
            _current = change.To;
            events.Tell(entry);
            TrackProposals();
            return true;
        }
        finally
        {
            _changing.Release();
        }
    }

    /// <summary>Drops the first directive that has run out, and returns whether there was one.</summary>
    public Task<bool> ExpireAsync(DateTimeOffset instant) => ChangeAsync(Order.Loop, now =>
        {
            if (now.Overrides.FirstOrDefault(each => each.Until <= instant) is { } given)
            {
                return new Change(
                    now with
                    {
                        Overrides = [.. now.Overrides.Except([given])],
                    },
                    "override.expire",
                    $"{given.Setpoint.Signal}",
                    "its time is up"
                );
            }

            if (now.Outages.FirstOrDefault(each => each.Until <= instant) is { } outage)
            {
                return new Change(now with { Outages = [.. now.Outages.Except([outage])] }, "outage.expire", outage.Asset, "over");
            }

            if (now.Bookings.FirstOrDefault(each => each.Booking.During.End <= instant) is { } booked)
            {
                return new Change(
                    now with
                    {
                        Bookings = [.. now.Bookings.Except([booked])],
                    },
                    "booking.expire",
                    booked.Booking.Asset,
                    "over"
                );
            }

            if (now.Shelves.FirstOrDefault(each => each.Until <= instant) is { } shelf)
            {
                var unshelved = now with { Shelves = [.. now.Shelves.Except([shelf])] };
                return new Change(unshelved, "alarm.unshelve", shelf.Subject, $"{Wording.Of(shelf.Kind)}, since its time is up");
            }

            if (now.TripAuthority?.Until <= instant)
            {
                return new Change(now with { TripAuthority = null }, "trip-response.expire", "units", "their time is up");
            }

            var lapsed = now.Proposals.FirstOrDefault(each => each.Until <= instant);
            var rest = now with { Proposals = [.. now.Proposals.Where(each => each != lapsed)] };
            return lapsed is null ? null : new Change(rest, "plan.lapse", Invariant($"plan {lapsed.PlanId}"), "lapsed", lapsed.PlanId);
        });

    /// <summary>The one way to the field. What it does must look at <see cref="Current"/> first.</summary>
    public async Task<T> WritingAsync<T>(Func<Task<T>> write)
    {
        await _writing.WaitAsync();
        try
        {
            return await write();
        }
        finally
        {
            _writing.Release();
        }
    }

    /// <summary>Completes when no write that began on earlier directives is still on its way.</summary>
    public Task SettleAsync() => WritingAsync(() => Task.FromResult(true));

    public void TrackProposals()
    {
        foreach (var kind in new[] { RunKind.DayAhead, RunKind.Proposal })
        {
            var waiting = _current.Waiting.FirstOrDefault(proposal => proposal.Kind == kind);
            var cause = waiting is null
                ? null
                : new Cause(
                    Severity.Warning,
                    Invariant($"plan {waiting.PlanId} waits for approval: {waiting.Summary}"),
                    Invariant($"{waiting.PlanId}")
                );
            events.Track(EventKind.ApprovalNeeded, kind.Name(), cause);
        }
    }
}
