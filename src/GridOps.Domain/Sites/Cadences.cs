namespace GridOps.Domain.Sites;

/// <summary>When the loop acts.</summary>
public sealed record Cadences
{
    /// <summary>Five cron fields, in the site's time zone.</summary>
    public string DayAheadCron { get; init; } = "0 12 * * *";

    public TimeSpan Intraday { get; init; } = TimeSpan.FromMinutes(15);

    public TimeSpan RealTime { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>A dispatch that is further than this from the plan asks for a new plan.</summary>
    public double ReplanDeviationMw { get; init; } = double.PositiveInfinity;

    /// <summary>A measurement that its source has not vouched for within this time is stale.</summary>
    public TimeSpan MaxDataAge { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>A supplied forecast expires this long after its issue.</summary>
    public TimeSpan MaxForecastAge { get; init; } = TimeSpan.FromHours(72);
}

/// <summary>A solve ends at the relative gap or at the time limit, whichever comes first.</summary>
public sealed record SolveLimits
{
    public double Gap { get; init; } = 0.005;

    public TimeSpan TimeLimit { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How many scenarios of past forecast errors a site's commitment must serve, beside the forecast itself.</summary>
    public int Scenarios { get; init; }
}
