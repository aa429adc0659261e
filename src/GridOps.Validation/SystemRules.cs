using GridOps.Domain.Plans;
using GridOps.Validation.Assets;
using GridOps.Validation.Assets.Thermal;

namespace GridOps.Validation;

/// <summary>Balance, reserve, grid forming and pins in one period. A schedule may fall short of them only by what it declares.</summary>
internal sealed class SystemRules(Findings findings, CommitmentProblem problem, Schedule schedule, List<ScheduleRules> assets, int t)
{
    private const string Subject = "system";
    private const double PinTolerance = 10 * Findings.Tolerance;

    private readonly List<(AssetPlan Own, double UpMw, double DownMw)> _margins =
    [
        .. from asset in assets
        let margin = asset.MarginIn(t)
        where margin is not null
        select (asset.Own, margin.Value.UpMw, margin.Value.DownMw),
    ];

    /// <summary>The shortfalls that it checks.</summary>
    public static ShortfallKind[] Kinds { get; } =
    [
        ShortfallKind.Supply,
        ShortfallKind.Surplus,
        ShortfallKind.Reserve,
        ShortfallKind.ReserveDown,
        ShortfallKind.HeadroomUp,
        ShortfallKind.HeadroomDown,
    ];

    /// <summary>A line at its rating outranks pins and end charges.</summary>
    private bool IsNetworkBinding =>
        schedule.BindingLines.Any(limit => limit.Period == t) || problem.InjectionLimits.Any(limit => limit.Period == t);

    private double SpareHeadroomMw =>
        _margins.Where(each => each.Own.Asset.FormsGrid).Sum(each => each.UpMw) - problem.Reserve.HeadroomUpMw;

    public void Check()
    {
        var missingMw = problem.DemandMw[t] + problem.LossMw[t] - assets.Sum(asset => asset.Own.InjectionMw(t));
        RequireDeclared(ShortfallKind.Supply, missingMw);
        RequireDeclared(ShortfallKind.Surplus, -missingMw);
        RequireDeclared(ShortfallKind.Reserve, -SpareReserveMw());
        RequireDeclared(
            ShortfallKind.ReserveDown,
            (problem.Reserve.DownLoadShare * problem.DemandMw[t]) - _margins.Sum(each => each.DownMw)
        );
        if (problem.Exchange is null)
        {
            findings.Within(schedule.ExchangeMw[t], 0, 0, "grid", t, "the import in MW");
        }

        if (problem.IsIslandIn(t))
        {
            CheckIsland();
        }

        if (!IsNetworkBinding)
        {
            assets.ForEach(CheckPin);
        }
    }

    /// <summary>Whether a source could give more, at less than a price and at no cost to security.</summary>
    public bool IsPowerSpareBelow(double pricePerMwh)
    {
        var spareMw = problem.IsIslandIn(t) ? Math.Min(SpareReserveMw(), SpareHeadroomMw) : SpareReserveMw();
        var isConstrained = IsNetworkBinding || schedule.Shortfalls.Any(each => each.Period == t) || problem.Reserve.DownLoadShare > 0;
        return !isConstrained && spareMw >= ScheduleRules.Notable && assets.Exists(asset => asset.HasRoom(t, pricePerMwh));
    }

    private double SpareReserveMw()
    {
        var rule = problem.Reserve;
        var survivingMw = (1 - rule.RenewableShare) * problem.Renewables.Sum(offer => offer.AvailableMw[t]);
        var atRiskMw = Math.Max(0, schedule.Renewables.Sum(plant => plant.PowerMw[t]) - survivingMw);
        var neededMw = rule.FixedMw + (rule.LoadShare * problem.DemandMw[t]) + atRiskMw + problem.ExtraReserveMw.ElementAtOrDefault(t);
        var tripsMw = _margins
            .Where(each => rule.CoversLargestUnit && each.Own.Offer.Machine is not null)
            .Select(each => each.Own.InjectionMw(t) + each.UpMw);
        return _margins.Sum(each => each.UpMw) - tripsMw.Append(neededMw).Max();
    }

    private void CheckIsland()
    {
        var forming = _margins.FindAll(each => each.Own.Asset.FormsGrid);
        RequireDeclared(ShortfallKind.HeadroomUp, -SpareHeadroomMw);
        RequireDeclared(ShortfallKind.HeadroomDown, problem.Reserve.HeadroomDownMw - forming.Sum(each => each.DownMw));
        var isDark =
            Declared(ShortfallKind.Supply) >= problem.DemandMw[t] - assets.Sum(asset => asset.UnstoppableMw(t)) - Findings.Tolerance;
        findings.Require(forming.Count > 0 || isDark, Subject, t, "demand is served with no grid-forming source online");

        var wereOn = problem
            .Machines.Zip(schedule.Machines, (offer, planned) => (offer.Unit, offer.Initial, planned.On))
            .Where(each => each.Unit.GridForming && each.Initial.Available && UnitRules.LimitMw(each.Unit, problem.Periods[t]) is not null)
            .Where(each => t == 0 ? each.Initial.Running : each.On[t - 1])
            .ToList();
        var isCarried = wereOn.Exists(each => each.On[t]) || forming.Exists(each => each.Own.Offer.Machine is null);
        findings.Require(isCarried || wereOn.Count == 0, Subject, t, "a grid-forming unit stops before its replacement is online");
    }

    /// <summary>
    /// A pinned asset is at its pin, unless one of its own limits keeps it away. An override may give way towards more supply.
    /// </summary>
    private void CheckPin(ScheduleRules asset)
    {
        var own = asset.Own;
        if ((own.Offer.Machine ?? own.Offer) is not PinnableOffer offer || !offer.IsPinned(t) || asset.HeldFromPin(t) is not { } held)
        {
            return;
        }

        // Where demand goes unserved or output unabsorbed the site may be dark, and then only machines can work.
        var mayBeDark = own.Offer.Machine is null && Declared(ShortfallKind.Supply) + Declared(ShortfallKind.Surplus) > 0;
        var beyondMw = own.InjectionMw(t) - (own.Asset.Sign * offer.PinnedMw[t].GetValueOrDefault());
        var mostMw = held.Up || offer.Overridden.Contains(t) ? double.PositiveInfinity : PinTolerance;
        var leastMw = held.Down ? double.NegativeInfinity : -PinTolerance;
        var fault = Invariant($"it is {Math.Abs(beyondMw):0.####} MW away from its pinned power, with no limit to keep it there");
        findings.Require(mayBeDark || (beyondMw >= leastMw && beyondMw <= mostMw), own.Asset.Name, t, fault);
    }

    private double Declared(ShortfallKind kind) =>
        schedule.Shortfalls.Where(each => each.Kind == kind && each.Period == t).Sum(each => each.PowerMw);

    private void RequireDeclared(ShortfallKind kind, double missingMw) =>
        findings.Equal(Declared(kind), Math.Max(0, missingMw), Subject, t, $"the declared shortfall of kind {kind} in MW");
}
