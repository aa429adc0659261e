using System.Text.Json.Serialization;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Commands;

/// <summary>Who gave a directive, when and why.</summary>
public sealed record Signature(string By, DateTimeOffset At, string Reason);

public sealed record Override(Setpoint Setpoint, DateTimeOffset Until, Signature Signature);

/// <summary>An asset is out for a time or, for a unit with a limit above 0, derated.</summary>
public sealed record AssetOutage(long Id, string Asset, DateTimeOffset From, DateTimeOffset Until, double MaxPowerMw, Signature Signature);

/// <summary>A booking, with who made it. Its id is from the same count as those of outages.</summary>
internal sealed record Booked(long Id, Booking Booking, Signature Signature);

/// <summary>Leave to change the commitment after a trip without asking.</summary>
public sealed record TripAuthority(DateTimeOffset Until, Signature Signature)
{
    /// <summary>A trip stood when it was given, and no plan has answered that yet.</summary>
    [JsonInclude]
    internal bool IsUnused { get; init; }
}

/// <summary>The alarms of one kind and subject are still recorded, and ask for no attention until a time.</summary>
internal sealed record Shelf(EventKind Kind, string Subject, DateTimeOffset Until, Signature Signature)
{
    /// <summary>The one that was shelved.</summary>
    public long AlarmId { get; init; }

    public bool Holds(Alarm alarm) => alarm.Kind == Kind && alarm.Subject == Subject;
}

/// <summary>A plan that waits for an operator or, until it lapses, one that was rejected.</summary>
/// <param name="PlanId">The run that made it.</param>
/// <param name="Kind">Of that run.</param>
/// <param name="Until">When it lapses.</param>
/// <param name="Summary">What it would change, for people.</param>
public sealed record Proposal(long PlanId, RunKind Kind, DateTimeOffset Until, string Summary)
{
    public bool IsRejected { get; init; }
}

/// <summary>All that operators have said that still holds.</summary>
public sealed record Directives
{
    public ControlMode Mode { get; init; }

    /// <summary>What the site file said when it was last read. A change there counts as a command.</summary>
    public ControlMode FileMode { get; init; }

    /// <summary>Null unless the setpoints are frozen.</summary>
    public Signature? Hold { get; init; }

    /// <summary>The setpoints expired before or during this hold, so it keeps no heartbeat going.</summary>
    public bool HasHoldLapsed { get; init; }

    public IReadOnlyList<Override> Overrides { get; init; } = [];

    public IReadOnlyList<AssetOutage> Outages { get; init; } = [];

    public long LastOutageId { get; init; }

    public TripAuthority? TripAuthority { get; init; }

    /// <summary>At most one of each kind. This and what follows are empty outside supervised mode.</summary>
    public IReadOnlyList<Proposal> Proposals { get; init; } = [];

    /// <summary>The commitment that operators have approved.</summary>
    public IReadOnlyList<UnitSpell> Approved { get; init; } = [];

    /// <summary>The ids of the last approved day-ahead plans, newest first.</summary>
    public IReadOnlyList<long> ApprovedDays { get; init; } = [];

    /// <summary>The last stored site for which the setpoints were held because it lacks an asset that is out or overridden.</summary>
    [JsonInclude]
    internal long? HeldForSiteId { get; init; }

    [JsonInclude]
    internal IReadOnlyList<Booked> Bookings { get; init; } = [];

    [JsonInclude]
    internal IReadOnlyList<Shelf> Shelves { get; init; } = [];

    public bool Writes => Mode != ControlMode.Advisory && Hold is null;

    public IEnumerable<Proposal> Waiting => Proposals.Where(proposal => !proposal.IsRejected);

    /// <summary>What a change to a mode would undo, in words; null for nothing.</summary>
    internal string? LostBy(ControlMode mode) =>
        mode != Mode && Approved.Count + ApprovedDays.Count > 0
            ? "withdraws all approvals, so plans must be approved again in supervised mode"
            : null;

    internal Directives In(ControlMode mode) =>
        mode == Mode ? this : this with { Mode = mode, Proposals = [], Approved = [], ApprovedDays = [] };

    /// <summary>
    /// After a step of the clock. What was given for a duration keeps the time that it has left. Outages keep their dates, but one that
    /// has begun stays in force.
    /// </summary>
    /// <param name="step">Forward.</param>
    /// <param name="now">Before the step.</param>
    internal Directives Shifted(TimeSpan step, DateTimeOffset now) =>
        this with
        {
            Overrides = [.. Overrides.Select(each => each with { Until = each.Until + step })],
            Outages = [.. Outages.Select(each => each.From <= now && each.From > now + step ? each with { From = now + step } : each)],
            Shelves = [.. Shelves.Select(each => each with { Until = each.Until + step })],
            TripAuthority = TripAuthority is null ? null : TripAuthority with { Until = TripAuthority.Until + step },
            Proposals = [.. Proposals.Select(each => each.Kind == RunKind.Proposal ? each with { Until = each.Until + step } : each)],
        };

    /// <summary>The outages and overrides that are still to run, and that a site has no asset or setpoint for.</summary>
    internal IEnumerable<string> StrandedOn(Site site, DateTimeOffset now) =>
        [
            .. from outage in Outages
            where outage.Until > now && !site.Assets.Any(asset => asset.Name == outage.Asset)
            select Invariant($"outage {outage.Id} of {outage.Asset}"),
            .. from booked in Bookings
            where booked.Booking.During.End > now && !site.Assets.Any(asset => asset.Name == booked.Booking.Asset)
            select Invariant($"booking {booked.Id} of {booked.Booking.Asset}"),
            .. from given in Overrides
            where given.Until > now && !site.Signals.Contains(given.Setpoint.Signal)
            select $"the override of {given.Setpoint.Signal}",
        ];

    /// <summary>The plan's commitment from now until a time takes the place of what was approved for that span.</summary>
    internal Directives Approving(Plan plan, DateTimeOffset now, DateTimeOffset until) =>
        this with
        {
            Approved = [.. Approved.OverlaidWith([.. plan.Spells().Within(now, until)]).Within(now, DateTimeOffset.MaxValue)],
        };

    internal Shelf? ShelfOf(Alarm alarm, DateTimeOffset now) => Shelves.FirstOrDefault(each => each.Holds(alarm) && each.Until > now);

    /// <summary>An asset that is booked out is worked on, so its warnings are expected. A critical alarm never is.</summary>
    internal AlarmState StateOf(Alarm alarm, DateTimeOffset now) =>
        alarm switch
        {
            { IsStanding: false } => AlarmState.Normal,
            _ when ShelfOf(alarm, now) is not null => AlarmState.Shelved,
            { Severity: Severity.Warning }
                when Outages.Any(each => each.MaxPowerMw == 0 && each.From <= now && alarm.IsAbout(each.Asset)) => AlarmState.OutOfService,
            { ClearedAt: not null } => AlarmState.ReturnedUnacknowledged,
            { AcknowledgedAt: null } => AlarmState.Unacknowledged,
            _ => AlarmState.Acknowledged,
        };
}
