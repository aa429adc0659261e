using GridOps.Domain.Sites;

namespace GridOps.Planning.Commitment;

/// <summary>
/// What a plan or a dispatch pays for each thing that it cannot do, per MWh and from the dearest down. The order says what gives way
/// first. A site file keeps the price of reserve below half of that of energy, and by default it is a fifth.
/// </summary>
internal readonly record struct Penalties(ShortfallPrices Prices)
{
    /// <summary>Dearer than shedding the demand behind the line, even where little of that demand flows through it.</summary>
    public double LineOverload => 10 * Unserved;

    /// <summary>For drawing energy that is not there. That happens only where the model would otherwise have no solution.</summary>
    public double Overdraft => 2 * OffPin;

    /// <summary>For leaving a pin, which happens only where the asset's own limits force it.</summary>
    public double OffPin => 3 * Unserved;

    /// <summary>For demand that is not served, and for output that nothing can absorb.</summary>
    public double Unserved => Prices.EnergyPerMwh;

    /// <summary>For supplying more than an override asks. An override never sheds load.</summary>
    public double BeyondOverride => 0.9 * Unserved;

    /// <summary>The same in real time.</summary>
    public double BeyondWaitingOverride => 3 * LastResort;

    /// <summary>For energy that is due by a time and is not delivered. It goes without before other demand does.</summary>
    public double EnergyDue => Unserved / 2;

    /// <summary>For a limit that voltages and currents need.</summary>
    public double InjectionLimit => (Reserve + Unserved) / 3;

    /// <summary>In real time, for a source that is to give only what no other can.</summary>
    public double LastResort => Unserved / 4;

    /// <summary>In real time, for import beyond the target of a demand charge. A backup charge is not spent to avoid it.</summary>
    public double NewPeak => 0.9 * LastResort;

    /// <summary>For each MW of reserve or headroom that is missing for an hour.</summary>
    public double Reserve => Prices.ReservePerMwh;

    /// <summary>No penalty: a marginal price from here up is that of a shortfall, and not of a source.</summary>
    public double LeastOfAShortfall => Reserve / 2;

    /// <summary>For stored energy that is missing. It is above any fuel cost, and refilling never costs security.</summary>
    public double StoredEnergy => Reserve / 4;

    /// <summary>For each MW of a unit's rating, for a start beyond its cap. It is more than a day's running at no load.</summary>
    public double ExtraStart => 0.6 * StoredEnergy;
}
