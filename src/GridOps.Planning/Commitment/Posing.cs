using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Planning.Commitment;

/// <summary>What the assets' offers for the loop's next plan are made from. A pin holds for every period that it reaches into.</summary>
/// <param name="Site">Under the measured state's pins.</param>
/// <param name="Periods">The horizon.</param>
/// <param name="Measured">The plant now.</param>
/// <param name="Start">The state in which the first period begins.</param>
internal sealed record Posing(Site Site, IReadOnlyList<Period> Periods, PlantState Measured, PlantState Start)
{
    /// <summary>By name, before their pins.</summary>
    public required IReadOnlyDictionary<string, UnitOffer> Machines { get; init; }

    /// <summary>Of each PV and wind plant, by name.</summary>
    public required IReadOnlyDictionary<string, IReadOnlyList<double>> AvailableMw { get; init; }

    /// <summary>The day-ahead plans whose declarations bind this one.</summary>
    public required IReadOnlyList<Plan> Declaring { get; init; }

    /// <summary>False for a day-ahead plan.</summary>
    public bool IsFromNow => Start.Time == Measured.Time;

    /// <summary>By period, the greatest; empty where there is none at all.</summary>
    public double?[] PinsOf(Asset asset, Quantity setpoint)
    {
        double?[] values = [.. Periods.Select(period => PinsIn(period, asset, setpoint).Max(pin => (double?)pin.Value))];
        return Array.TrueForAll(values, value => value is null) ? [] : values;
    }

    /// <summary>The periods in which only overrides pin an asset's power.</summary>
    public int[] Overridden(Asset asset) =>
        [
            .. from t in Enumerable.Range(0, Periods.Count)
            where PinsIn(Periods[t], asset, Quantity.PowerSetpointMw).Select(pin => pin.Cause).Distinct().SequenceEqual([PinCause.Override])
            select t,
        ];

    public static double? Within(double? mw, double minMw, double maxMw) =>
        mw is { } value ? Math.Max(minMw, Math.Min(value, maxMw)) : null;

    private IEnumerable<Pin> PinsIn(Period period, Asset asset, Quantity setpoint) =>
        period.Samples().Prepend(period.Start).Select(at => Measured.PinOf(asset, setpoint, at)).OfType<Pin>();
}
