using GridOps.Domain.Signals;
using GridOps.Operations.Commands;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Control;

/// <summary>Adds to an observation all that GridOps is not free to choose.</summary>
internal sealed class PinnedObserver(TelemetryStore telemetry, LocalControl local, FollowWatch following)
{
    /// <summary>The last that were found.</summary>
    public IReadOnlyList<Pin> Pins { get; private set; } = [];

    public Observation Pin(Observation observed, Directives directives)
    {
        var state = observed.State;
        IEnumerable<Pin> pins =
        [
            .. local.Pins(telemetry.GoodValues(), state.Time),
            .. following.Pins,
            .. DirectivePins.Of(directives, observed.Site, state),
        ];
        return observed with { State = state with { Pins = Pins = [.. pins.OrderBy(pin => pin.Cause)] } };
    }
}
