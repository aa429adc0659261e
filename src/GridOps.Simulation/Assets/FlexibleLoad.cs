using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation.Assets;

internal sealed class SimulatedFlexibleLoad(FlexibleLoad load) : SimulatedAsset(load)
{
    public override Source Physics(Surroundings surroundings) => new FlexibleLoadSource(load, surroundings.Site.TimeZone);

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
            Cost = account.Cost + (step.TotalHours * load.InterruptionCostPerMwh * (load.MaxPowerMw + PowerMw)),
            ServedMwh = account.ServedMwh - (step.TotalHours * PowerMw),
            UnservedMwh = account.UnservedMwh + (_missedMwh > 1e-6 ? _missedMwh : 0),
        };
        _dueMwh = Math.Max(0, _dueMwh + (step.TotalHours * PowerMw));
        _missedMwh = 0;
        return account;
    }

    public override double Measure(Quantity quantity) => quantity == Quantity.EnergyDueMwh ? _dueMwh : 0 - PowerMw;
}
