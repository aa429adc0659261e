namespace GridOps.Domain.Assets;

public sealed record ThermalUnit : Asset
{
    public double MinPowerMw { get; init; }

    public required double MaxPowerMw { get; init; }

    public double MinReactiveMvar { get; init; }

    public double MaxReactiveMvar { get; init; }

    public required CostCurve Cost { get; init; }

    public double RampUpMwPerMin { get; init; } = double.PositiveInfinity;

    public double RampDownMwPerMin { get; init; } = double.PositiveInfinity;

    public TimeSpan MinUpTime { get; init; }

    public TimeSpan MinDownTime { get; init; }

    /// <summary>From hot to cold, with costs that do not fall. The first also covers any shorter stop.</summary>
    public IReadOnlyList<StartCost> StartCosts { get; init; } = [];

    /// <summary>From the start command to the closed breaker.</summary>
    public TimeSpan StartDelay { get; init; }

    /// <summary>How long before a start its crew must know of it. A plan that announces such a start binds later plans.</summary>
    public TimeSpan StartNotice { get; init; }

    public bool GridForming { get; init; } = true;

    public double StartCostAfter(TimeSpan timeOff) =>
        StartCosts.Count == 0 ? 0 : StartCosts.LastOrDefault(start => start.After <= timeOff, StartCosts[0]).Cost;
}

/// <summary>What a start costs once the unit has been off for at least <paramref name="After"/>.</summary>
public readonly record struct StartCost(TimeSpan After, double Cost);
