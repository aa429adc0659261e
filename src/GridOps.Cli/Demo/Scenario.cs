using GridOps.Cli.Output;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Simulation;
using GridOps.Simulation.Faults;

namespace GridOps.Cli.Demo;

/// <summary>What a simulated plant goes through: its weather and demand, for how long, and what goes wrong when.</summary>
internal sealed record Scenario(ProfileSet Profiles, DateTimeOffset Start, DateTimeOffset End)
{
    /// <summary>Those still to come, by the time after the start.</summary>
    public List<(string Asset, TimeSpan After)> Trips { get; init; } = [];

    public FaultPlan Faults { get; init; } = FaultPlan.None;

    public Plant PlantOf(Site site) => new(site, Profiles.Actual, Start, Faults);

    /// <summary>In full, so that those that were drawn can be named in another run.</summary>
    public void ListFaults(Terminal terminal)
    {
        foreach (var fault in Faults.Faults)
        {
            terminal.Note($"Fault: {fault}");
        }
    }

    public void TripWhatIsDue(Plant plant, DateTimeOffset now)
    {
        foreach (var trip in Trips.FindAll(trip => Start + trip.After <= now))
        {
            plant.Trip(trip.Asset);
            Trips.Remove(trip);
        }
    }

    /// <summary>The same with its first day moved to today, and joined at the present time of day.</summary>
    public Scenario PlayedFrom(DateTimeOffset now, TimeZoneInfo zone)
    {
        var shift = zone.Day(zone.DateOf(now)).Start - Start;
        var actual = new Profiles(Shifted(Profiles.Actual.Load), Shifted(Profiles.Actual.Pv), Shifted(Profiles.Actual.Wind));
        return End + shift > now
            ? this with
            {
                Profiles = Profiles with { Actual = actual },
                Start = now,
                End = End + shift,
            }
            : throw new UsageException("--profiles: the file ends before the present time of day.");

        TimeSeries Shifted(TimeSeries series) => new([.. series.Points.Select(point => point with { Time = point.Time + shift })]);
    }
}
