namespace GridOps.Domain.Resources;

/// <summary>Like vehicles that plug in evenly over a time of day, and charge until they are full (Duan et al. 2018).</summary>
public sealed record EvFleet(int Vehicles, double BatteryKwh, double RangeKm, double DailyKm, TimeOnly ArriveFrom, TimeOnly ArriveBy)
{
    private const int MinutesInDay = 24 * 60;

    /// <summary>As the paper prints it. Its last piece rises, where most chargers taper.</summary>
    public static double ChargerKw(double soc) =>
        soc < 0.2 ? 3.65 + (9.15 * soc)
        : soc <= 0.8 ? 5.48
        : 5.48 + (4.55 * (soc - 0.8));

    /// <summary>By hour of the day. Charging past midnight comes round to the morning.</summary>
    public double[] HourlyDemandMw()
    {
        var (demandMw, arrivals) = (new double[24], Math.Max(1, (int)(ArriveBy - ArriveFrom).TotalMinutes));
        for (var (minute, soc) = ((int)ArriveFrom.ToTimeSpan().TotalMinutes, 1 - (DailyKm / RangeKm)); soc < 1 - 1e-12; minute++)
        {
            var takenKwh = Math.Min(ChargerKw(soc) / 60, (1 - soc) * BatteryKwh);
            soc += takenKwh / BatteryKwh;
            for (var delay = 0; delay < arrivals; delay++)
            {
                demandMw[(minute + delay) % MinutesInDay / 60] += takenKwh / 1000 * Vehicles / arrivals;
            }
        }

        return demandMw;
    }
}
