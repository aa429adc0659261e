using GridOps.Cli.Output;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Events;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace GridOps.Cli.Demo;

/// <summary>What is measured, planned and written, side by side.</summary>
internal sealed class LiveView(SimulatedRun run, Uri api) : IDisposable
{
    private const int MaxEvents = 8;
    private const int StripHours = 24;
    private const string Bars = "▁▂▃▄▅▆▇█";

    private readonly Feed<SiteEvent>.Listener _listener = run.Loop.Events.Stream.Listen();
    private readonly Queue<SiteEvent> _events = new();
    private DateTimeOffset _nextLineAt = run.Scenario.Start;

    public int Plans { get; private set; }

    public string Heading =>
        $"{run.Loop.Site.Name}: OPC UA at {run.Loop.Site.Servers[0].Endpoint.Url.Authority}, gRPC at {api.Authority}. Ctrl+C stops";

    private Display Display => run.Loop.Site.Display;

    private DateTimeOffset Now => run.Loop.OwnClock.GetUtcNow();

    /// <summary>Takes in the events since the last call. Plans are counted, and too frequent to list.</summary>
    public void CatchUp()
    {
        while (_listener.TryRead(out var happened))
        {
            Plans += happened.Kind == EventKind.PlanMade ? 1 : 0;
            if (happened is not { Kind: EventKind.PlanMade, Subject: "intraday" })
            {
                _events.Enqueue(happened);
                if (_events.Count > MaxEvents)
                {
                    _events.Dequeue();
                }
            }
        }
    }

    /// <summary>Null until another simulated hour has passed.</summary>
    public string? HourlyLine()
    {
        if (Now < _nextLineAt || run.Loop.State is not { } state)
        {
            return null;
        }

        _nextLineAt += TimeSpan.FromHours(1);
        var running = state.Units.Where(unit => unit.Value.Running).Select(unit => unit.Key).DefaultIfEmpty("no unit");
        var unavailable = string.Concat(state.Units.Where(unit => !unit.Value.Available).Select(unit => $", {unit.Key} out"));
        var (load, available) = (Display.Power(state.DemandMw, "0.00"), Display.Power(state.AvailableMw.Values.Sum(), "0.00"));
        return Invariant($"{Local(Now):yyyy-MM-dd HH:mm}  load {load}, PV and wind {available}, ")
            + Invariant($"{string.Join(" + ", running)} on{unavailable}. {Plans} plans, {run.Servers.SetpointsWritten} setpoints");
    }

    public IRenderable Draw(int width, int height)
    {
        var (site, account, plan) = (run.Loop.Site, run.Servers.Plant.Account, run.Loop.Plans.CurrentAt(Now));
        var measured = run.Loop.Telemetry.Snapshot().ToDictionary(each => each.Key, each => each.Value.Sample.Value);
        var board = new Board(measured, run.Servers.Plant.Values(), plan, Now, Display);
        var assets = site
            .Assets.Where(asset => asset.IsDispatched || asset is SteppedDevice)
            .Select(board.Row)
            .Append(board.LoadRow(run.Loop.State?.DemandMw, site.PeakLoadMw))
            .ToList();
        var voltages = site.VoltageMeters.Select(meter =>
            Invariant($"bus {meter.Bus} {measured.GetValueOrDefault(new(meter.Name, Quantity.VoltagePu)):0.000}")
        );
        var progress = Invariant(
            $"hour {(Now - run.Scenario.Start).TotalHours:0} of {(run.Scenario.End - run.Scenario.Start).TotalHours:0}"
        );
        var planned = plan is null
            ? "No plan"
            : Invariant($"Plan {plan.RunId}: cost {Display.Money(plan.Schedule.Cost)}, model gap {100 * plan.Gap.Relative:0.00}%");
        return new Rows([
            Line(Heading, Style.Plain),
            Line(Invariant($"{Local(Now):ddd yyyy-MM-dd HH:mm}, {progress}. {planned}\n"), new Style(decoration: Decoration.Bold)),
            Tables.Of(assets, "Asset", "State", ">Measured", ">Planned", ">Written", "Plan, next 24 h"),
            Line(
                "\nPowers in "
                    + $"{Display.PowerUnit}.{(site.VoltageMeters.Count > 0 ? $" Voltages in p.u.: {string.Join(", ", voltages)}" : "")}",
                Style.Plain
            ),
            Line(
                Invariant(
                    $"{Plans} plans, {run.Servers.MeasurementsSent:N0} measurements, {run.Servers.SetpointsWritten:N0} setpoints written"
                ),
                Style.Plain
            ),
            Line(
                Invariant($"Cost {Display.Money(account.Cost)}, unserved {Display.Energy(account.UnservedMwh, "0.000")}, ")
                    + Invariant($"{account.VoltageViolations} voltage violations\n"),
                Style.Plain
            ),
            .. _events
                .TakeLast(height - assets.Count - 10)
                .Select(happened =>
                    Line(
                        string.Concat(Invariant($"{Local(happened.Time):HH:mm} {happened.Subject}: {happened.Message}").Take(width - 1)),
                        new Style(
                            happened.Severity switch
                            {
                                Severity.Critical => Color.Red,
                                Severity.Warning => Color.Yellow,
                                _ => Color.Grey,
                            }
                        )
                    )
                ),
        ]);
    }

    public void Dispose() => _listener.Dispose();

    private static Text Line(string text, Style style) => new(Terminal.Printable(text), style);

    private DateTime Local(DateTimeOffset instant) => run.Loop.Site.TimeZone.WallClock(instant);

    /// <summary>The rows of the table. What is written is read back from the plant's own side.</summary>
    private sealed class Board(
        Dictionary<Signal, double> measured,
        IReadOnlyDictionary<Signal, double> plant,
        Plan? plan,
        DateTimeOffset now,
        Display display
    )
    {
        public string[] Row(Asset asset)
        {
            if (!asset.IsDispatched)
            {
                var positions = plan?.Network.Select(each => (double)(each?.Positions.GetValueOrDefault(asset.Name) ?? 0)).ToList();
                var told = plant[new Signal(asset.Name, Quantity.PositionSetpoint)];
                return
                [
                    asset.Name,
                    "position",
                    Position(Measured(asset, Quantity.Position)),
                    Position(At(positions, now)),
                    Position(told),
                    "",
                ];
            }

            var planned = plan?.Parts.Find(part => part.Asset.Name == asset.Name)?.Schedule;
            var written =
                plant.GetValueOrDefault(new Signal(asset.Name, Quantity.RunCommand), 1) == 0 ? "stop"
                : asset.PowerSetpoint is { } setpoint ? Power(plant[new Signal(asset.Name, setpoint)])
                : "";
            var strip = asset is { Machine: null, Window: { } window }
                ? Strip(planned?.StoredMwh, window.CapacityMwh)
                : Strip(planned?.PowerMw, asset.OnlineRange.HighMw);
            return
            [
                asset.Name,
                StateOf(asset),
                Power(Measured(asset, Quantity.PowerMw)),
                Power(At(planned?.PowerMw, now)),
                written,
                strip,
            ];
        }

        public string[] LoadRow(double? demandMw, double peakMw) =>
            ["load", "", Power(demandMw), Power(At(plan?.Problem.DemandMw, now)), "", Strip(plan?.Problem.DemandMw, peakMw)];

        private static string Position(double? step) => step is null ? "-" : Invariant($"{step + 0.0:0}");

        private string Power(double? mw) => mw is { } known ? display.Figure(known, "0.00") : "-";

        private double Measured(Asset asset, Quantity quantity) => measured.GetValueOrDefault(new Signal(asset.Name, quantity));

        private double? At(IReadOnlyList<double>? values, DateTimeOffset instant) => plan?.PeriodAt(instant) is { } t ? values?[t] : null;

        private string StateOf(Asset asset)
        {
            var words = asset.Quantities(Network.SingleBus).Select(quantity => quantity switch
            {
                Quantity.Running => UnitState(asset),
                Quantity.Soc => Invariant($"SoC {100 * Measured(asset, quantity):0}%"),
                Quantity.AvailableMw => $"of {Power(Measured(asset, quantity))}",
                Quantity.Closed => Measured(asset, quantity) != 0 ? "import" : "OPEN",
                _ => null,
            });
            return asset.Sign < 0 ? "demand" : string.Join(", ", words.OfType<string>());
        }

        private string UnitState(Asset unit) =>
            Measured(unit, Quantity.Running) != 0 ? "running"
            : Measured(unit, Quantity.Available) == 0 ? "TRIPPED"
            : plant[new Signal(unit.Name, Quantity.RunCommand)] != 0 ? "starting"
            : "off";

        private string Strip(IReadOnlyList<double>? values, double scale) =>
            string.Concat(
                Enumerable
                    .Range(0, StripHours)
                    .Select(hour =>
                        At(values, now.AddHours(hour)) is { } value && value > Math.Min(0.005, 0.01 * scale) && scale > 0
                            ? Bars[Math.Min(Bars.Length - 1, (int)(Bars.Length * value / scale))]
                            : '·'
                    )
            );
    }
}
