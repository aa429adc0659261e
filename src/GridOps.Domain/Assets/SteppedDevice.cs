using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Domain.Assets;

/// <summary>A voltage control that moves in whole positions.</summary>
public abstract record SteppedDevice : Asset
{
    public int MinPosition { get; init; }

    public required int MaxPosition { get; init; }

    /// <summary>Steps in a local day. Null for no limit.</summary>
    public int? MaxOperationsPerDay { get; init; }

    internal override IEnumerable<Quantity> Quantities(Network network) => [Quantity.Position, Quantity.PositionSetpoint];

    internal override Asset Under(PlantState state)
    {
        if (state.PinOf(this, Quantity.PositionSetpoint) is not { } pin)
        {
            return this;
        }

        var position = (int)Math.Clamp(pin.Value, MinPosition, MaxPosition);
        return this with { MinPosition = position, MaxPosition = position, MaxOperationsPerDay = null };
    }
}

/// <summary>An ideal transformer where the branch to <see cref="ToBus"/> leaves <see cref="Asset.Bus"/>.</summary>
public sealed record TapChanger : SteppedDevice
{
    public required int ToBus { get; init; }

    /// <summary>Each position raises the voltage on the side of <see cref="ToBus"/> by this fraction.</summary>
    public required double StepPu { get; init; }

    internal override bool IsFedBy(IReadOnlySet<int> buses) => buses.Contains(Bus) && buses.Contains(ToBus);
}

/// <summary>Equal steps of constant admittance. Its position is the number of steps switched in.</summary>
public sealed record CapacitorBank : SteppedDevice
{
    /// <summary>At 1 p.u. voltage.</summary>
    public required double StepMvar { get; init; }

    /// <summary>Gives that at any voltage, as some papers assume.</summary>
    public bool IsConstantPower { get; init; }
}
