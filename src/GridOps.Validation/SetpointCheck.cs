using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;

namespace GridOps.Validation;

/// <summary>The setpoints of one dispatch, and what they are checked against.</summary>
internal sealed record SetpointCheck(Findings Findings, Site Site, PlantState State, IReadOnlyDictionary<Signal, double> Values)
{
    public Period Interval => new(State.Time, Site.Cadences.RealTime);

    public double? Value(Asset asset, Quantity quantity) =>
        Values.TryGetValue(new Signal(asset.Name, quantity), out var value) ? value : null;

    /// <summary>Returns the value, which is NaN where it is missing.</summary>
    public double Within(Asset asset, Quantity quantity, double min, double max, string what)
    {
        var value = Value(asset, quantity) ?? double.NaN;
        Findings.Within(value, min, max, asset.Name, null, what);
        return value;
    }

    public void RequireWithinConverter(Asset source, double powerMw, double? ratingMva)
    {
        if (Value(source, Quantity.ReactiveSetpointMvar) is { } mvar)
        {
            Findings.Within(double.Hypot(powerMw, mvar), 0, ratingMva ?? 0, source.Name, null, "the apparent power in MVA");
        }
    }
}
