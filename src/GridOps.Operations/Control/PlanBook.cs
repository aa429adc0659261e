using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Control;

/// <summary>The plans in force. A plan is in force only once it is in the journal.</summary>
public sealed class PlanBook
{
    private readonly Site _site;
    private readonly IJournal _journal;
    private volatile Plan? _current;

    internal PlanBook(Site site, IJournal journal) => (_site, _journal) = (site, journal);

    /// <summary>The intraday plan that real time follows; null where none covers the instant.</summary>
    public Plan? CurrentAt(DateTimeOffset instant) => _current is { } plan && plan.Horizon.Contains(instant) ? plan : null;

    /// <summary>The same, unless it was made for another topology.</summary>
    internal Plan? CurrentFor(PlantState state) => CurrentAt(state.Time) is { } plan && plan.Open.SequenceEqual(state.Open) ? plan : null;

    internal async Task RestoreAsync(DateTimeOffset now) => _current = Fitting(await _journal.FindPlanAtAsync(RunKind.Intraday, now));

    /// <summary>Those for today and tomorrow, as far as they exist and, in supervised mode, were approved.</summary>
    internal async Task<IReadOnlyList<Plan>> DayAheadAsync(DateTimeOffset now, Directives directives)
    {
        if (directives.Mode == ControlMode.Supervised)
        {
            var approved = await Task.WhenAll(directives.ApprovedDays.Select(_journal.FindPlanAsync));
            return
            [
                .. approved
                    .Select(each => Fitting(each?.Plan))
                    .OfType<Plan>()
                    .Where(plan => plan.Horizon.End > now)
                    .DistinctBy(plan => plan.Horizon),
            ];
        }

        var tomorrow = _site.TimeZone.Day(_site.TimeZone.DateOf(now)).End;
        Plan?[] plans = [await _journal.FindPlanAtAsync(RunKind.DayAhead, now), await _journal.FindPlanAtAsync(RunKind.DayAhead, tomorrow)];
        return [.. plans.Select(Fitting).OfType<Plan>()];
    }

    /// <summary>Of the day in which an instant lies, whether or not it binds.</summary>
    internal Task<Plan?> LatestDayAheadAsync(DateTimeOffset instant) => _journal.FindPlanAtAsync(RunKind.DayAhead, instant);

    internal async Task AdoptAsync(RunKind kind, Plan plan)
    {
        await _journal.SavePlanAsync(kind, plan);
        if (kind == RunKind.Intraday)
        {
            _current = plan;
        }
    }

    /// <summary>A plan made for other assets, before the site file was edited, binds nothing.</summary>
    private Plan? Fitting(Plan? plan) =>
        plan is not null
        && _site.Energised(plan.Open) is var site
        && InOrder(plan.Problem.Offers.Select(offer => offer.Asset)).SequenceEqual(InOrder(site.Dispatched))
        && plan.Network.All(period => period is null || site.SteppedDevices.All(device => period.Positions.ContainsKey(device.Name)))
            ? plan
            : null;

    private static IEnumerable<(string? Kind, string Name)> InOrder(IEnumerable<Asset> assets) =>
        assets.Select(asset => (Kind: asset.GetType().FullName, asset.Name)).OrderBy(each => each.Kind, StringComparer.Ordinal);
}
