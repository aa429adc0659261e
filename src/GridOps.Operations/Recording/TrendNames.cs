using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Studies;
using GridOps.Operations.Commands;

namespace GridOps.Operations.Recording;

/// <summary>
/// What an asset's accounts are kept in. Each is recorded as a rate for each hour. The names are part of the stored form.
/// </summary>
internal enum LedgerItem
{
    GivenMwh,
    TakenMwh,
    RunHours,
    Starts,
    Litres,
    CubicMetres,
    Co2Tonnes,

    /// <summary>By which its store has grown.</summary>
    StoredMwh,

    /// <summary>What the weather offered.</summary>
    AvailableMwh,

    /// <summary>The import that the day-ahead plan had declared.</summary>
    DeclaredMwh,
}

/// <summary>The names of what is recorded. A measurement or a setpoint goes by its signal, such as <c>battery.soc</c>.</summary>
internal static class TrendNames
{
    public const string Demand = "site.demand_mw";
    public const string PlannedDemand = "site.planned_demand_mw";
    public const string Shed = "site.shed_mw";
    public const string Unserved = "site.unserved_mw";
    public const string Loss = "site.loss_mw";
    public const string Reserve = "site.reserve_mw";
    public const string BuyPrice = "grid.buy_price_per_mwh";
    public const string SellPrice = "grid.sell_price_per_mwh";

    /// <summary>As its meter counts it.</summary>
    public static string PlannedPower(string asset) => $"{asset}.planned_mw";

    public static string PlannedSoc(string asset) => $"{asset}.planned_soc";

    public static string Of(string asset, LedgerItem item) => $"#{item}:{asset}";

    public static string Of(BillItem item) => $"#bill:{item}";

    /// <summary>Accounts are for reports, and are not offered as trends.</summary>
    public static bool IsAccount(string name) => name.StartsWith('#');

    /// <summary>Null for a name that is no asset's account.</summary>
    public static string? AssetOfAccount(string name) =>
        name.Split(':', 2) is [['#', .. var item], var asset] && Enum.IsDefined(typeof(LedgerItem), item) ? asset : null;

    /// <summary>The name of what was planned for a measurement; null where plans have nothing for it.</summary>
    public static string? PlanOf(string name) =>
        AuditWords.SignalOf(name) switch
        {
            { Quantity: Quantity.PowerMw } signal => PlannedPower(signal.Asset),
            { Quantity: Quantity.Soc } signal => PlannedSoc(signal.Asset),
            _ => name == Demand ? PlannedDemand : null,
        };

    /// <summary>What a plan has for a period, by these names.</summary>
    public static IEnumerable<(string Name, double Value)> Planned(Plan plan, int t, DateTimeOffset instant)
    {
        yield return (PlannedDemand, plan.Problem.DemandMw[t]);
        var period = plan.Problem.Periods[t];
        foreach (var part in plan.Parts)
        {
            yield return (PlannedPower(part.Asset.Name), part.Asset.Sign * part.InjectionMw(t));
            if (part.Asset.Window is { } window && part.Schedule.StoredMwh is { } storedMwh)
            {
                var beforeMwh = t > 0 ? storedMwh[t - 1] : part.Offer.InitialMwh ?? storedMwh[t];
                var mwh = double.Lerp(beforeMwh, storedMwh[t], (instant - period.Start) / period.Duration);
                yield return (PlannedSoc(part.Asset.Name), mwh / window.CapacityMwh);
            }
        }
    }
}
