using System.CommandLine;
using System.Globalization;
using GridOps.Cli.Commands;
using GridOps.Cli.Output;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files;
using GridOps.Simulation;
using GridOps.Simulation.Faults;

namespace GridOps.Cli.Demo;

/// <summary>The options that <c>demo</c>, <c>simulate</c> and <c>backtest</c> share.</summary>
internal sealed class ScenarioOptions
{
    private const int MaxFaults = 100;

    /// <summary>What random faults go by where the run has no end.</summary>
    private static readonly TimeSpan RandomSpan = TimeSpan.FromHours(1);
    private static readonly TimeSpan Longest = TimeSpan.FromDays(366);
    private static readonly TimeSpan GeneratedHistory = TimeSpan.FromDays(28);

    private readonly SeriesFlags _series = new();
    private readonly Option<string[]> _profiles = SeriesFlags.Profiles(
        "Load, PV and wind, in all or by asset, with their forecasts. Default: generated ones.",
        isRequired: false
    );

    private readonly Option<string> _from = new("--from")
    {
        Description = "The local date to start on. Default: the first whole day of the profiles, or today.",
        HelpName = "DATE",
    };

    private readonly Option<string[]> _trips = new("--trip")
    {
        Description = "Trip a source or the grid, or throw a switch, this long after the start, such as diesel-a@6h. May be repeated.",
        HelpName = "NAME@AFTER",
    };

    private readonly Option<string[]> _faults = new("--fault")
    {
        Description =
            "A fault of the simulated plant, such as freeze:diesel-a.power_mw@2h+30min, or random for one by the seed. May be repeated.",
        HelpName = "KIND:TARGET@AFTER",
    };

    private readonly Option<int> _seed = new("--seed")
    {
        Description = "Of the meters' noise, of gusts and clouds, and of random faults.",
        HelpName = "N",
        DefaultValueFactory = _ => FaultPlan.None.Seed,
    };

    public Command AddTo(Command command, bool hasTrips = true)
    {
        Array.ForEach<Option>(hasTrips ? [_profiles, _from, _trips, _faults, _seed] : [_profiles, _from, _faults, _seed], command.Add);
        return _series.AddTo(command);
    }

    /// <summary>Null for no hours.</summary>
    public static TimeSpan? LengthOf(double? hours) =>
        hours is null ? null
        : hours >= 0.01 && hours <= Longest.TotalHours ? TimeSpan.FromHours(hours.Value)
        : throw new UsageException(Invariant($"--hours: must be between 0.01 and {Longest.TotalHours}."));

    /// <param name="args">The command line.</param>
    /// <param name="site">The site.</param>
    /// <param name="lengthFrom">How long the run is, given its start; null for as long as the profiles last.</param>
    /// <param name="terminal">For progress and warnings.</param>
    /// <param name="cancellation">Ends the reading of a long file.</param>
    public Scenario Read(
        ParseResult args,
        Site site,
        Func<DateTimeOffset, TimeSpan?> lengthFrom,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        var zone = site.TimeZone;
        var from = args.GetValue(_from) is { } text ? zone.Day(DateOf(text, _from.Name)).Start : (DateTimeOffset?)null;
        var today = zone.Day(zone.DateOf(TimeProvider.System.GetUtcNow())).Start;
        var scenario = args.GetValue(_profiles) is [_, ..] paths
            ? FromFiles(_series.ReadProfiles(args, paths, site, terminal, cancellation), site, from, lengthFrom, terminal)
            : Generated(zone, from ?? today, lengthFrom(from ?? today) ?? Longest);
        var length = lengthFrom(scenario.Start);
        if (length is not null)
        {
            terminal.Warn(scenario.LacksOf(site));
        }

        return scenario with
        {
            Trips = [.. (args.GetValue(_trips) ?? []).Select(trip => TripOf(trip, site))],
            Faults = FaultsOf(args, site, length ?? RandomSpan),
        };
    }

    /// <summary>A random fault begins within the first half of the span.</summary>
    private FaultPlan FaultsOf(ParseResult args, Site site, TimeSpan span)
    {
        var (texts, seed) = (args.GetValue(_faults) ?? [], args.GetValue(_seed));
        if (texts.Length > MaxFaults)
        {
            throw new UsageException(Invariant($"--fault: may be given at most {MaxFaults} times."));
        }

        var random = new RandomFaults(site, new Random(seed));
        return new FaultPlan(
            [.. texts.Select(text => text == "random" ? random.Draw(span / 20, span / 2) : FaultText.Parse(text, site))],
            seed
        );
    }

    public static DateOnly DateOf(string text, string option) =>
        DateOnly.TryParseExact(text, "yyyy-M-d", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date)
        && date.Year is >= 1900 and <= 2200
            ? date
            : throw new UsageException($"{option}: '{text}' is not a date such as 2020-03-01.");

    private static Scenario Generated(TimeZoneInfo zone, DateTimeOffset start, TimeSpan length) =>
        new(SyntheticProfiles.Generate(zone, start - GeneratedHistory, start + length + ProfileForecasts.Lead), start, start + length);

    private static Scenario FromFiles(
        ProfileFiles files,
        Site site,
        DateTimeOffset? from,
        Func<DateTimeOffset, TimeSpan?> lengthFrom,
        Terminal terminal
    )
    {
        var (profiles, zone, path) = (files.Profiles, site.TimeZone, files.Tables[0].Path);
        ProfilesFile.RequireWhole(profiles, files.Tables, files.Request);
        terminal.Warn(files.Warnings);
        var (first, last) = (profiles.SpanFor(site).Start, profiles.SpanFor(site).End);
        var start = from ?? zone.Day(zone.DateOf(first.AddTicks(-1))).End;
        var end = (start + lengthFrom(start)) ?? last;
        if (start < first || end > last || start >= end)
        {
            var spans = profiles.NeededBy(site).Select(each => $"{each.Name} {Local(each.Series.Span.Start)} to {Local(each.Series.End)}");
            var cause = first >= last
                ? $"its series have no time in common: {string.Join(", ", spans)}"
                : $"it covers {Local(first)} to {Local(last)}, and the run needs {Local(start)} to {Local(end)}";
            throw new BadInputException(path, null, cause);
        }

        return new Scenario(profiles.Closed(), start, end);

        string Local(DateTimeOffset instant) => Invariant($"{zone.WallClock(instant):yyyy-MM-dd HH:mm}");
    }

    private static (string Asset, TimeSpan After) TripOf(string text, Site site)
    {
        var at = text.LastIndexOf('@');
        if (at < 0 || Durations.Parse(text[(at + 1)..]) is not { } after)
        {
            throw new UsageException($"--trip: '{text}' must be a name, an @ and a duration, {Durations.Examples}.");
        }

        string[] sources =
        [
            .. site
                .Assets.Where(each => FaultKind.Trip.CanStrike(each, site))
                .Select(each => each.Name),
        ];
        return sources.Contains(text[..at])
            ? (text[..at], after)
            : throw new UsageException(
                $"--trip: the site has no source or switch named '{text[..at]}'. {Spelling.Advice(text[..at], sources)}"
            );
    }
}
