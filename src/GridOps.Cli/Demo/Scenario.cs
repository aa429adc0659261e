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

    public Plant PlantOf(Site site) => new(Profiles.Replayed(site), Profiles.Actual, Start, Faults);

    /// <summary>In words, where the run has no values to go by.</summary>
    public IEnumerable<string> LacksOf(Site site)
    {
        var span = new Period(Start, End - Start);
        foreach (var (name, series) in Profiles.NeededBy(site))
        {
            var gaps = series.Gaps.Where(gap => gap.HoursSharedWith(span) > 1).ToList();
            if (gaps.Count > 0)
            {
                var hours = gaps.Sum(gap => gap.HoursSharedWith(span));
                yield return
                    Invariant($"{name} has no values for {hours:0.#} h of the run, first at ")
                        + Invariant($"{site.TimeZone.WallClock(gaps[0].Start):yyyy-MM-dd HH:mm}. Straight lines bridge that.");
            }
        }

        if (Profiles.Replayed(site).Grid?.BuyPrice.Dated?.ShortOf(span) is { } lack)
        {
            yield return $"The file of prices {lack}, so the price of the site file counts for some or all of the run.";
        }
    }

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
        var actual = Profiles.Actual.Select(series => series.Shifted(shift));
        return End + shift > now
            ? this with
            {
                Profiles = Profiles with { Actual = actual },
                Start = now,
                End = End + shift,
            }
            : throw new UsageException("--profiles: the file ends before the present time of day.");
    }
}
