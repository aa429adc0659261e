namespace GridOps.Domain.Sites;

/// <summary>
/// Spinning reserve covers the sum of three things: a fixed amount, a share of the demand, and the output that PV and wind
/// would lose if their available power fell by a share.
/// </summary>
public sealed record ReserveRule
{
    public double FixedMw { get; init; }

    public double LoadShare { get; init; }

    public double RenewableShare { get; init; }

    /// <summary>
    /// Reserve is raised, where need be, until the net demand's forecast error within <see cref="RiskLead"/> exceeds it with no more than
    /// this chance. Null for no such rule.
    /// </summary>
    public double? Risk { get; init; }

    /// <summary>How long it takes to plan again and bring more plant online.</summary>
    public TimeSpan RiskLead { get; init; } = TimeSpan.FromMinutes(30);

    /// <summary>Reserve must also make up for the loss of any one unit, with the reserve that it held itself.</summary>
    public bool CoversLargestUnit { get; init; }

    /// <summary>Room to come down, as a share of the demand.</summary>
    public double DownLoadShare { get; init; }

    /// <summary>A unit's reserve counts against its ramp and its start-up and shut-down limits, as in PGLib-UC.</summary>
    public bool SharesRamp { get; init; }

    /// <summary>The room that an island's grid-forming sources together keep above their output.</summary>
    public double HeadroomUpMw { get; init; }

    /// <summary>The room that they keep below it.</summary>
    public double HeadroomDownMw { get; init; }

    /// <summary>Storage counts for no more power than it can keep up this long.</summary>
    public TimeSpan StorageDuration { get; init; } = TimeSpan.FromMinutes(15);
}

/// <summary>What a plan pays for what it cannot cover. High enough that it covers whatever it can.</summary>
/// <param name="EnergyPerMwh">For demand not served, and for output that cannot be absorbed.</param>
/// <param name="ReservePerMwh">For each MW of reserve or headroom missing for an hour.</param>
public sealed record ShortfallPrices(double EnergyPerMwh, double ReservePerMwh);
