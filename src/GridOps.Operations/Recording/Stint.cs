using GridOps.Domain.Studies;
using GridOps.Domain.Time;

namespace GridOps.Operations.Recording;

/// <summary>What one asset did from one snapshot to the next, and the accounts in which its kind enters that.</summary>
/// <param name="asset">Its name.</param>
/// <param name="period">The time between the two.</param>
/// <param name="values">The snapshot's, to which the accounts are added as rates.</param>
internal sealed class Stint(string asset, Period period, Dictionary<string, TrendValue> values)
{
    public double Hours => period.Hours;

    /// <summary>As its meter counts it; 0 where that is not known.</summary>
    public required double PowerMw { get; init; }

    public bool IsRunning { get; init; }

    /// <summary>For how long it had been off; null unless it has just started.</summary>
    public TimeSpan? StartedAfter { get; init; }

    public bool HasStopped { get; init; }

    /// <summary>Both 0 on an island.</summary>
    public double BuyPerMwh { get; init; }

    public double SellPerMwh { get; init; }

    public void Enter(LedgerItem item, double amount) => Add(TrendNames.Of(asset, item), amount);

    public void Bill(BillItem item, double amount) => Add(TrendNames.Of(item), amount);

    private void Add(string name, double amount) => values[name] = new TrendValue(values.GetValueOrDefault(name).Value + (amount / Hours));
}
