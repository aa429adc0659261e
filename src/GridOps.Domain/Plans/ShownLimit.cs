namespace GridOps.Domain.Plans;

internal enum LimitSide
{
    /// <summary>The most that a unit gives, or a store discharges.</summary>
    Supply,

    /// <summary>The most that a store takes.</summary>
    Charge,
}

/// <summary>A source has stopped short of its rating on one side. The other side stays free.</summary>
/// <param name="Asset">A unit or a store.</param>
/// <param name="Side">Which way it stops short.</param>
/// <param name="Mw">The most that it gave or took, at least 0.</param>
internal sealed record ShownLimit(string Asset, LimitSide Side, double Mw)
{
    /// <summary>It may be asked for more, to see whether it can, but no more is counted on.</summary>
    public bool IsOnTrial { get; init; }

    /// <summary>One reading alone shows it. That is enough to start a unit, and not to shed load.</summary>
    public bool IsUnconfirmed { get; init; }
}
