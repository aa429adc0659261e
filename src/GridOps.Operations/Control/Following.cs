using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>A setpoint, and what its device does.</summary>
internal sealed record Response(Asset Asset, Signal Signal, double Told, double Actual, double Tolerance)
{
    public bool IsAbove => Actual > Told + Tolerance;

    public bool IsBelow => Actual < Told - Tolerance;

    /// <summary>The side on which a unit or store goes the right way, and stops short; null where it does anything else.</summary>
    public LimitSide? ShortSide =>
        Signal.Quantity != Quantity.PowerSetpointMw || !Asset.HoldsReserve ? null
        : IsBelow && Told > 0 && Actual >= -Tolerance ? LimitSide.Supply
        : IsAbove && Told < 0 && Actual <= Tolerance ? LimitSide.Charge
        : null;
}

/// <summary>How the devices answer their setpoints at one instant.</summary>
internal sealed class Following
{
    /// <summary>A leader within this share of its range from a limit is at it. Its meter has noise.</summary>
    private const double NearLimit = 0.03;

    private readonly Site _site;
    private readonly PlantState _state;

    /// <param name="observed">The plant now.</param>
    /// <param name="told">The last value sent to each device that is GridOps's to move.</param>
    /// <param name="limits">Those shown so far.</param>
    public Following(Observation observed, IReadOnlyDictionary<Signal, double> told, IReadOnlyList<ShownLimit> limits)
    {
        (_site, _state, _) = observed;
        var values = observed.Beliefs.Values;
        Leader = _site.LeadOrder.Where(IsOnline).OrderBy(IsStopping).FirstOrDefault();
        Responses =
        [
            .. from asset in _site.Assets
            from signal in asset.Setpoints(_site.Network)
            where told.ContainsKey(signal) && values.ContainsKey(signal.Feedback())
            where signal.Quantity.IsFlag() || signal.Quantity.IsPosition() || IsOnline(asset)
            select new Response(asset, signal, told[signal], values[signal.Feedback()], ToleranceOf(asset, signal.Quantity)),
        ];

        IsPushedUp = true;
        IsPushedDown = true;
        if (Leader is not null && values.TryGetValue(new Signal(Leader.Name, Quantity.PowerMw), out var mw))
        {
            var (minMw, maxMw) = RangeOf(Leader, limits);
            IsPushedUp = _state.IsExhausted || mw > maxMw - (NearLimit * (maxMw - minMw));

            // A unit on its way out gives power that no dispatch counts on.
            IsPushedDown = mw < minMw + (NearLimit * (maxMw - minMw)) || _site.Machines.Any(IsStopping);
        }
    }

    public Asset? Leader { get; }

    public List<Response> Responses { get; }

    /// <summary>
    /// The leader can give no more, so frequency control pushes the other sources up, and one that gives way is not at fault.
    /// </summary>
    public bool IsPushedUp { get; }

    public bool IsPushedDown { get; }

    /// <summary>Whether that explains where a source is.</summary>
    public bool IsPushed(Response response) =>
        response.Signal.Feedback().Quantity == Quantity.PowerMw
        && response.Asset.Sign > 0
        && (response.IsAbove ? IsPushedUp : IsPushedDown);

    private bool IsOnline(Asset asset) => _state.IsOnline(asset) ?? !_state.IsBlackout;

    private bool IsStopping(Asset asset) => _state.Units.GetValueOrDefault(asset.Name)?.StoppingFor is not null;

    private static (double MinMw, double MaxMw) RangeOf(Asset leader, IReadOnlyList<ShownLimit> limits)
    {
        var (minMw, maxMw) = leader.OnlineRange;
        var shownMw = limits
            .Where(limit => limit.Asset == leader.Name && limit is { Side: LimitSide.Supply, IsOnTrial: false })
            .Select(limit => limit.Mw);
        return (minMw, shownMw.Append(maxMw).Min());
    }

    private double ToleranceOf(Asset asset, Quantity setpoint)
    {
        var (min, max) = asset.RangeOf(setpoint);
        return (asset.Machine, setpoint) switch
        {
            _ when setpoint.IsFlag() || setpoint.IsPosition() => 0.5,
            (_, Quantity.ReactiveSetpointMvar) => 0.1 * Math.Max(max, -min),

            // A setpoint is never more than one interval's ramp from the output.
            ({ } unit, _) => Math.Clamp(
                Math.Min(unit.RampUpMwPerMin, unit.RampDownMwPerMin) * _site.Cadences.RealTime.TotalMinutes / 2,
                0.01 * max,
                0.05 * max
            ),
            _ => 0.05 * Math.Max(max, -min),
        };
    }
}
