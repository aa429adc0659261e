using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Studies;
using GridOps.Domain.Time;
using GridOps.Simulation.Backtesting;
using GridOps.Simulation.Faults;
using GridOps.Solvers.Milp;

namespace GridOps.Simulation.Assets;

internal sealed class SimulatedFlexibleLoad(FlexibleLoad load) : SimulatedAsset(load)
{
    public override Source Physics(Surroundings surroundings) => new FlexibleLoadSource(load, surroundings.Site.TimeZone);

    public override void AddTo(BoundModel bound)
    {
        if (load.Need is not { } need)
        {
            bound.Inject(t =>
            {
                var missedMw = bound.Model.AddVariable(0, load.MaxPowerMw);
                bound.Model.AddCost(bound.Periods[t].Hours * load.InterruptionCostPerMwh * missedMw);
                return missedMw - load.MaxPowerMw;
            });
            return;
        }

        foreach (var window in need.WindowsIn(bound.Span, bound.Site.TimeZone))
        {
            var takenMwh = LinearExpression.Zero;
            foreach (var t in bound.PeriodsIn(window))
            {
                var takenMw = bound.Model.AddVariable(0, load.MaxPowerMw);
                bound.Inject(t, -1 * takenMw);
                takenMwh += bound.Periods[t].Hours * takenMw;
            }

            // What a window misses is counted only once it has closed.
            var dueMwh = need.EnergyMwh * Math.Min(1, (window.End - bound.Span.Start) / window.Duration);
            bound.Model.Require(takenMwh <= dueMwh);
            bound.Model.Require(takenMwh >= (window.End < bound.Span.End ? dueMwh - bound.UnservedMwh - 1e-6 : 0));
        }
    }

    public override bool CanSuffer(FaultKind kind) => false;

    public override double RivalsDemandMw(Meters read) => load.Need is null || read(load, Quantity.EnergyDueMwh) > 0 ? load.MaxPowerMw : 0;
}

/// <summary>Its power is negative here, as an injection. It drops off before other demand is shed.</summary>
internal sealed class FlexibleLoadSource(FlexibleLoad load, TimeZoneInfo zone) : Source(load)
{
    private Period? _window;
    private double _dueMwh;
    private double _missedMwh;

    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        var window = load.Need?.WindowsIn(Period.At(now - step), zone).Cast<Period?>().FirstOrDefault();
        if (window != _window)
        {
            // One that was open when the simulation began needs only its share.
            var shareLeft = step == TimeSpan.Zero && window is { } open ? (open.End - now) / open.Duration : 1;
            _window = window;
            _missedMwh = _dueMwh;
            _dueMwh = window is null ? 0 : shareLeft * (load.Need?.EnergyMwh ?? 0);
        }

        var mostMw = load.Need is null ? load.MaxPowerMw : Math.Min(load.MaxPowerMw, _dueMwh / Math.Max(step.TotalHours, 1e-9));
        MinMw = TargetMw = -Math.Clamp(command(Quantity.PowerSetpointMw), 0, mostMw);
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        account = account with
        {
            ServedMwh = account.ServedMwh - (step.TotalHours * PowerMw),
            UnservedMwh = account.UnservedMwh + (_missedMwh > 1e-6 ? _missedMwh : 0),
        };
        _dueMwh = Math.Max(0, _dueMwh + (step.TotalHours * PowerMw));
        _missedMwh = 0;
        return Charge(account, BillItem.Interruption, step.TotalHours * load.InterruptionCostPerMwh * (load.MaxPowerMw + PowerMw));
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.EnergyDueMwh ? _dueMwh : 0 - PowerMw;
}
