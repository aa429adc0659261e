using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.OpcUa.Server;
using GridOps.Operations.Events;
using GridOps.Operations.Queries;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada.Serving;

/// <summary>What any client may watch of one version of a site: its assets, the plan, the mode and the alarms.</summary>
internal sealed class SiteNodes
{
    private const int MaxListedAlarms = 100;

    private readonly Site _site;
    private readonly Tree _tree;
    private readonly Dictionary<Signal, string> _paths = [];
    private long? _planId = -1;

    /// <param name="site">As it is now.</param>
    /// <param name="tree">From which the nodes of the version before are removed.</param>
    /// <param name="writerOf">What takes a measurement from a gateway; null for one that has a tag.</param>
    public SiteNodes(Site site, Tree tree, Func<Signal, Func<ServerSession, DataValue, StatusCode>?> writerOf)
    {
        _site = site;
        _tree = tree;
        foreach (var folder in (string[])["Assets", "Plan", "Control", "Alarms"])
        {
            tree.Remove(folder);
            tree.AddFolder(folder);
        }

        foreach (var asset in site.Assets)
        {
            AddAsset(asset, writerOf);
        }

        AddPlan();
        tree.Add("Control/Mode", Tree.Variable(BuiltInType.String, "advisory, supervised or automatic"));
        tree.Add("Control/Hold", Tree.Variable(BuiltInType.Boolean, "Whether the setpoints are frozen"));
        tree.Add("Control/Level", Tree.Variable(BuiltInType.String, "waiting, normal, last plan, blind plan or safe state"));
        tree.Add("Control/ExpireTime", Tree.Variable(BuiltInType.DateTime, "When the setpoints expire, unless they are renewed"));
        tree.Add("Alarms/Active", Tree.Variable(BuiltInType.UInt32, "How many alarms have a cause that lasts"));
        tree.Add("Alarms/Critical", Tree.Variable(BuiltInType.UInt32, "How many of those are critical"));
        tree.Add("Alarms/Unacknowledged", Tree.Variable(BuiltInType.UInt32, "How many wait for an operator"));
        tree.Add(
            "Alarms/List",
            Tree.Variable(BuiltInType.String, "The first 100 that are active, the most urgent first") with
            {
                IsArray = true,
            }
        );
    }

    public void Show(PlantQueries plant)
    {
        var readings = plant.BelievedReadings();
        var setpoints = (plant.Status.Decision?.Setpoints ?? []).ToLookup(each => each.Signal, each => (double?)each.Value);
        var setpointStatus = plant.IsStateStale ? StatusCode.UncertainLastUsableValue : StatusCode.Good;
        foreach (var (signal, path) in _paths)
        {
            if (readings.TryGetValue(signal, out var reading))
            {
                _tree.Set(path, Tree.ValueOf(signal.Quantity, reading.Sample.Value), StatusOf(reading.Sample.Quality));
            }
            else
            {
                _tree.Set(
                    path,
                    setpoints[signal].FirstOrDefault() is { } value ? Tree.ValueOf(signal.Quantity, value) : null,
                    setpointStatus
                );
            }
        }

        ShowPlan(plant.PlanInForce);
        ShowAlarms(plant);
        _tree.Set("Control/Mode", Tree.Text(Wording.Of(plant.Directives.Mode)));
        _tree.Set("Control/Hold", Tree.Flag(plant.Directives.Hold is not null));
        _tree.Set("Control/Level", Tree.Text(Wording.Of(plant.Status.Level)));
        _tree.Set("Control/ExpireTime", Tree.Time(plant.Status.ExpiresAt));
    }

    private static StatusCode StatusOf(Quality quality) =>
        quality switch
        {
            Quality.Good => StatusCode.Good,
            Quality.Uncertain => StatusCode.Uncertain,
            Quality.Stale => StatusCode.UncertainLastUsableValue,
            Quality.Estimated => StatusCode.UncertainSubstituteValue,
            _ => StatusCode.Bad,
        };

    private static (double Min, double Max)? RangeOf(Asset asset, Quantity quantity) =>
        quantity switch
        {
            Quantity.Soc => (0, 1),
            _ when quantity.IsSetpoint() => asset.RangeOf(quantity),
            Quantity.PowerMw when asset.RatedMw > 0 && double.IsFinite(asset.RatedMw) => (
                Math.Min(0, asset.OnlineRange.LowMw),
                asset.OnlineRange.HighMw
            ),
            _ => null,
        };

    private static string PlanPathOf(string asset) => $"Plan/PowerMw/{Tree.Step(asset)}";

    private void AddAsset(Asset asset, Func<Signal, Func<ServerSession, DataValue, StatusCode>?> writerOf)
    {
        var folder = $"Assets/{Tree.Step(asset.Name)}";
        _tree.AddFolder(folder);
        foreach (var signal in asset.Signals(_site.Network))
        {
            var quantity = signal.Quantity;
            var meaning = quantity.IsSetpoint() ? "as the last dispatch has it, in any mode" : "as GridOps believes it";
            var traits = Tree.Variable(default, $"The {Wording.Name(quantity)}, {meaning}") with
            {
                OnWrite = quantity.IsSetpoint() ? null : writerOf(signal),
            };
            _paths[signal] = $"{folder}/{quantity.Key()}";
            _tree.AddSignal(_paths[signal], quantity, traits, RangeOf(asset, quantity));
        }
    }

    private void AddPlan()
    {
        _tree.Add("Plan/Id", Tree.Variable(BuiltInType.UInt32, "Of the plan in force"));
        _tree.Add("Plan/Cost", Tree.Variable(BuiltInType.Double, $"Over its whole horizon, in {_site.Currency ?? "the site's currency"}"));
        _tree.Add("Plan/Times", Tree.Variable(BuiltInType.DateTime, "When each period starts") with { IsArray = true });
        _tree.Add("Plan/Switchings", Tree.Variable(BuiltInType.String, "Its starts and stops") with { IsArray = true });
        _tree.AddFolder("Plan/PowerMw");
        foreach (var asset in _site.Dispatched)
        {
            _tree.AddSignal(PlanPathOf(asset.Name), Quantity.PowerMw, Tree.Variable(default, "In each period") with { IsArray = true });
        }
    }

    private void ShowPlan(Plan? plan)
    {
        if (plan?.RunId == _planId)
        {
            return;
        }

        _planId = plan?.RunId;
        var parts = plan?.Parts.ToDictionary(part => part.Asset.Name, part => part.Schedule) ?? [];
        var switchings =
            from each in plan is null ? [] : Switching.In(plan)
            select $"{(each.IsStart ? "start" : "stop")} {each.Unit} at {_site.Words.Time(each.Time)}";
        _tree.Set("Plan/Id", plan is null ? null : Tree.Count(plan.RunId));
        _tree.Set("Plan/Cost", plan is null ? null : Tree.Number(plan.Schedule.Cost));
        _tree.Set("Plan/Times", plan is null ? null : Tree.List(BuiltInType.DateTime, plan.Problem.Periods.Select(period => period.Start)));
        _tree.Set("Plan/Switchings", plan is null ? null : Tree.List(BuiltInType.String, switchings));
        foreach (var asset in _site.Dispatched)
        {
            _tree.Set(
                PlanPathOf(asset.Name),
                parts.TryGetValue(asset.Name, out var part) ? Tree.List(BuiltInType.Double, part.PowerMw) : null
            );
        }
    }

    private void ShowAlarms(PlantQueries plant)
    {
        var calling = plant
            .StandingAlarms()
            .Where(alarm => plant.StateOf(alarm) is not (AlarmState.Shelved or AlarmState.OutOfService))
            .ToList();
        var active = calling.FindAll(alarm => alarm.ClearedAt is null);
        var lines = active
            .Take(MaxListedAlarms)
            .Select(alarm => $"{Wording.Of(alarm.Severity)}, {alarm.Subject}: {alarm.LatestMessage ?? alarm.Message}");
        _tree.Set("Alarms/Active", Tree.Count(active.Count));
        _tree.Set("Alarms/Critical", Tree.Count(active.Count(alarm => alarm.Severity == Severity.Critical)));
        _tree.Set("Alarms/Unacknowledged", Tree.Count(calling.Count(alarm => alarm.AcknowledgedAt is null)));
        _tree.Set("Alarms/List", Tree.List(BuiltInType.String, lines));
    }
}
