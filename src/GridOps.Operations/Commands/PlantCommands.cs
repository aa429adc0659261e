using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Assets;
using GridOps.Operations.Control;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Commands;

/// <summary>
/// What operators tell the loop about the plant. Each command is in the journal, and in force, when it returns. Each throws
/// <see cref="RefusedException"/> where it cannot be carried out.
/// </summary>
public sealed class PlantCommands(ControlLoop loop)
{
    public const int MaxOutages = 1000;

    public static readonly TimeSpan LongestOverride = TimeSpan.FromDays(7);
    public static readonly TimeSpan LongestAuthority = TimeSpan.FromDays(366);

    /// <summary>How long a booked charge is kept where the booking has no end.</summary>
    private static readonly TimeSpan ChargeKept = TimeSpan.FromMinutes(1);

    private DateTimeOffset Now => loop.OwnClock.GetUtcNow();

    public Task SetModeAsync(Order order, ControlMode mode) =>
        GiveAsync(order, now =>
            mode != ControlMode.Advisory && ControlDesk.WhyNotWritable(loop.Site) is { } why
                ? throw RefusedException.NotNow($"This mode writes setpoints, and {why}.")
                : new Change(
                    now.In(mode),
                    "mode.set",
                    loop.Site.Name,
                    Wording.Of(mode) + (now.LostBy(mode) is { } lost ? $", which {lost}" : "")
                )
        );

    public Task HoldAsync(Order order) =>
        GiveAsync(
            order,
            now => new Change(now with { Hold = now.Hold ?? Sign(order) }, "hold.set", loop.Site.Name, "the setpoints are frozen"),
            replans: false
        );

    public Task ReleaseHoldAsync(Order order) =>
        GiveAsync(order, now => new Change(
            now with
            {
                Hold = null,
                HasHoldLapsed = false,
            },
            "hold.release",
            loop.Site.Name,
            "the setpoints may move"
        ));

    public Task OverrideAsync(Order order, Setpoint setpoint, TimeSpan lasting) => GiveAsync(order, now =>
        {
            var (signal, asset) = (setpoint.Signal, Controlled(setpoint.Signal.Asset));
            RefusedException.Require(asset.Setpoints(loop.Site.Network).Contains(signal), "quantity", "is not a setpoint of the asset");
            var fault = asset.FaultOf(signal.Quantity, setpoint.Value, loop.Site.Display);
            RefusedException.Require(fault is null, "value", fault ?? "");
            RefusedException.Require(
                lasting > TimeSpan.Zero && lasting <= LongestOverride,
                "duration",
                "must be above 0, and at most 7 days"
            );
            var given = new Override(setpoint, Now + lasting, Sign(order));
            var others = now.Overrides.Where(each => each.Setpoint.Signal != signal);
            return new Change(
                now with
                {
                    Overrides = [.. others, given],
                },
                "override.set",
                $"{signal}",
                $"{loop.Site.Words.Of(signal.Quantity, setpoint.Value)} until {Local(given.Until)}"
            );
        });

    /// <summary>Ends the asset's override of one setpoint or, for null, of all.</summary>
    public Task ClearOverrideAsync(Order order, string asset, Quantity? setpoint) => GiveAsync(order, now =>
        {
            var ending = now
                .Overrides.Where(each => each.Setpoint.Signal == new Signal(asset, setpoint ?? each.Setpoint.Signal.Quantity))
                .ToList();
            return ending.Count == 0
                ? throw RefusedException.NotFound("such override")
                : new Change(
                    now with
                    {
                        Overrides = [.. now.Overrides.Except(ending)],
                    },
                    "override.clear",
                    asset,
                    string.Join(", ", ending.Select(each => Wording.Name(each.Setpoint.Signal.Quantity)))
                );
        });

    public Task AddOutageAsync(Order order, string name, DateTimeOffset? from, DateTimeOffset until, double maxPowerMw) =>
        AddOutageAsync(order, name, new OutageTerms(from, until, maxPowerMw));

    internal Task AddOutageAsync(Order order, string name, OutageTerms terms) => GiveAsync(order, now =>
        {
            var outage = new AssetOutage(now.LastOutageId + 1, name, terms.From ?? Now, terms.Until, terms.MaxPowerMw, Sign(order));
            var rules = new OutageRules(loop.Site, now, Now);
            rules.Check(name == loop.Site.Grid?.Name ? loop.Site.Grid : Controlled(name), outage, terms.RefusesDoubtful);
            return now.Outages.Count >= MaxOutages
                ? throw RefusedException.NotNow(Invariant($"There are {MaxOutages} outages already."))
                : new Change(
                    now with
                    {
                        Outages = [.. now.Outages, outage],
                        LastOutageId = outage.Id,
                    },
                    "outage.add",
                    name,
                    rules.Describe(outage)
                );
        });

    /// <summary>It keeps its id and its asset and, where the terms have none, its start.</summary>
    internal Task UpdateOutageAsync(Order order, long id, OutageTerms terms) => GiveAsync(order, now =>
        {
            var before = now.Outages.FirstOrDefault(each => each.Id == id) ?? throw RefusedException.NotFound(Invariant($"outage {id}"));
            var outage = before with
            {
                From = terms.From ?? before.From,
                Until = terms.Until,
                MaxPowerMw = terms.MaxPowerMw,
                Signature = Sign(order),
            };
            var rules = new OutageRules(loop.Site, now, Now);
            rules.Check(before.Asset == loop.Site.Grid?.Name ? loop.Site.Grid : Controlled(before.Asset), outage, terms.RefusesDoubtful);
            var changed = now with { Outages = [.. now.Outages.Select(each => each.Id == id ? outage : each)] };
            return new Change(changed, "outage.update", outage.Asset, $"{rules.Describe(outage)}; it was {rules.Describe(before)}");
        });

    public Task RemoveOutageAsync(Order order, long id) =>
        GiveAsync(order, now =>
            now.Outages.FirstOrDefault(each => each.Id == id) is { } outage
                ? new Change(
                    now with
                    {
                        Outages = [.. now.Outages.Except([outage])],
                    },
                    "outage.remove",
                    outage.Asset,
                    $"from {Local(outage.From)} until {Local(outage.Until)}"
                )
                : throw RefusedException.NotFound(Invariant($"outage {id}"))
        );

    /// <summary>Lets the loop use an asset again that tripped, failed to start or did not follow, without waiting for its time.</summary>
    public Task ResetAssetAsync(Order order, string name) => loop.Audit.OnceAsync(order, async () =>
        {
            loop.Desk.RequireLease();
            var entry = loop.Audit.Entry(order, "asset.reset", Controlled(name).Name, "to be tried again");
            await loop.Stages.ResetAsync(name, entry);
            loop.Events.Tell(entry);
            loop.Reconsider(replans: true);
        });

    /// <summary>One that was rejected can be approved after all, until it lapses or a newer one takes its place.</summary>
    public async Task ApproveAsync(Order order, long planId)
    {
        var plan = (await loop.Journal.FindPlanAsync(planId))?.Plan ?? throw RefusedException.NotFound(Invariant($"plan {planId}"));
        await GiveAsync(order, now =>
        {
            var proposal = Asked(now.Proposals, planId);
            var approved = now.Approving(plan, Now, plan.Horizon.End) with
            {
                Proposals = [.. now.Proposals.Except([proposal])],
                ApprovedDays = proposal.Kind == RunKind.DayAhead ? [planId, .. now.ApprovedDays.Take(9)] : now.ApprovedDays,
            };
            return new Change(approved, "plan.approve", Invariant($"plan {planId}"), proposal.Summary, planId);
        });
    }

    public Task RejectAsync(Order order, long planId) =>
        GiveAsync(
            order,
            now =>
            {
                var proposal = Asked(now.Waiting, planId);
                Proposal[] proposals = [.. now.Proposals.Except([proposal]), proposal with { IsRejected = true }];
                return new Change(now with { Proposals = proposals }, "plan.reject", Invariant($"plan {planId}"), proposal.Summary, planId);
            },
            replans: false
        );

    /// <summary>A duration of zero withdraws it.</summary>
    public Task AuthoriseTripResponseAsync(Order order, TimeSpan lasting) =>
        GiveAsync(
            order,
            now =>
            {
                RefusedException.Require(lasting >= TimeSpan.Zero && lasting <= LongestAuthority, "duration", "must be from 0 to 366 days");
                return lasting == TimeSpan.Zero
                    ? new Change(now with { TripAuthority = null }, "trip-response.withdraw", "units", "withdrawn")
                    : new Change(
                        now with
                        {
                            TripAuthority = new(Now + lasting, Sign(order))
                            {
                                IsUnused = loop.State is { } state && Supervision.LacksAnything(loop.Site, state),
                            },
                        },
                        "trip-response.authorise",
                        "units",
                        $"until {Local(Now + lasting)}"
                    );
            },
            replans: lasting > TimeSpan.Zero
        );

    /// <summary>
    /// A limit holds from a time, which is now by default, until another. A charge is due at the first, and kept until the second.
    /// </summary>
    internal Task BookAsync(Order order, string name, BookingKind kind, DateTimeOffset? from, DateTimeOffset? until, double value) =>
        GiveAsync(order, now =>
        {
            var asset = loop.Site.Assets.FirstOrDefault(each => each.Name == name);
            RefusedException.Require(asset is not null, "asset", "is not one of the site's");
            var fault = OperatedAsset.For(asset).FaultOf(kind, value, loop.Site.Display);
            RefusedException.Require(fault is null, "value", fault ?? "");
            RefusedException.Require(kind != BookingKind.Charge || from is not null, "start_time", "must say by when the charge is due");
            var start = from ?? Now;
            var end = until ?? (kind == BookingKind.Charge ? start + ChargeKept : start);
            RefusedException.Require(end > start && end > Now, "end_time", "must be after the start, and in the future");
            var booked = new Booked(now.LastOutageId + 1, new Booking(name, kind, new Period(start, end - start), value), Sign(order));
            return now.Bookings.Count >= MaxOutages
                ? throw RefusedException.NotNow(Invariant($"There are {MaxOutages} bookings already."))
                : new Change(
                    now with
                    {
                        Bookings = [.. now.Bookings, booked],
                        LastOutageId = booked.Id,
                    },
                    "booking.add",
                    name,
                    Describe(booked)
                );
        });

    internal Task RemoveBookingAsync(Order order, long id) =>
        GiveAsync(order, now =>
            now.Bookings.FirstOrDefault(each => each.Id == id) is { } booked
                ? new Change(
                    now with
                    {
                        Bookings = [.. now.Bookings.Except([booked])],
                    },
                    "booking.remove",
                    booked.Booking.Asset,
                    Describe(booked)
                )
                : throw RefusedException.NotFound(Invariant($"booking {id}"))
        );

    /// <summary>Takes the place of the peak that was measured, which may go on to rise from there.</summary>
    /// <param name="order">Who, and why.</param>
    /// <param name="name">Of the demand charge; empty where there is only one.</param>
    /// <param name="month">Any day of it; null for this one.</param>
    /// <param name="peakMw">As the supplier's meter has it.</param>
    internal Task EnterPeakAsync(Order order, string name, DateOnly? month, double peakMw) => loop.Audit.OnceAsync(order, async () =>
        {
            loop.Desk.RequireLease();
            var grid = loop.Site.Grid is { DemandCharges.Count: > 0 } own
                ? own
                : throw RefusedException.NotNow("The site has no demand charge.");
            var charge = grid.DemandCharges.FirstOrDefault(each => each.Name == name || (name == "" && grid.DemandCharges.Count == 1));
            RefusedException.Require(
                charge is not null,
                "charge",
                $"must be one of {string.Join(", ", grid.DemandCharges.Select(each => each.Name))}"
            );
            var present = DemandCharge.MonthOf(Now, loop.Site.TimeZone);
            var first = month?.AddDays(1 - month.Value.Day) ?? present;
            RefusedException.Require(
                first <= present && first >= present.AddMonths(-PeakBook.MonthsKept),
                "month",
                "must be this one, or one of the last 36"
            );
            RefusedException.Require(
                peakMw >= 0 && peakMw <= 2 * grid.MaxImportMw,
                "peak_mw",
                "must be from 0 to twice the import limit. Is it in kW?"
            );
            var entry = loop.Audit.Entry(
                order,
                "peak.set",
                charge.Name,
                Invariant($"{loop.Site.Display.Power(peakMw)} in {first:yyyy-MM}")
            );
            await loop.Stages.Observer.EnterPeakAsync(charge, first, peakMw, entry);
            loop.Events.Tell(entry);
            loop.Reconsider(replans: true);
        });

    private string Describe(Booked booked)
    {
        var (_, kind, during, value) = booked.Booking;
        var what =
            kind == BookingKind.Charge
                ? Invariant($"a charge of {value:0%}")
                : $"an {(kind == BookingKind.ImportLimit ? "import" : "export")} limit of {loop.Site.Display.Power(value, "0.######")}";
        return kind == BookingKind.Charge && during.Duration <= ChargeKept
            ? $"{what} by {Local(during.Start)}"
            : $"{what} from {Local(during.Start)} until {Local(during.End)}";
    }

    private Proposal Asked(IEnumerable<Proposal> proposals, long planId) =>
        proposals.FirstOrDefault(proposal => proposal.PlanId == planId && proposal.Until > Now)
        ?? throw RefusedException.NotNow(
            Invariant($"Plan {planId} is not waiting for approval: it was answered, has lapsed, or a newer one took its place.")
        );

    private Asset Controlled(string name)
    {
        var asset = loop.Site.Assets.FirstOrDefault(each => each.Name == name);
        RefusedException.Require(asset?.IsControlled(loop.Site) == true, "asset", "is not one that GridOps controls");
        return asset;
    }

    private Signature Sign(Order order) => new(order.Actor, Now, order.Reason);

    private string Local(DateTimeOffset instant) => Invariant($"{loop.Site.TimeZone.WallClock(instant):yyyy-MM-dd HH:mm}");

    private async Task GiveAsync(Order order, Func<Directives, Change> decide, bool replans = true)
    {
        await loop.Audit.OnceAsync(order, async () =>
        {
            await loop.Desk.ChangeAsync(order, now =>
            {
                loop.Desk.RequireLease();
                return decide(now);
            });
            loop.Reconsider(replans);
        });
        await loop.Desk.SettleAsync();
    }
}
