using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;

namespace GridOps.Operations.Control;

/// <summary>Follows the local/remote flags. One with no good value stays as it was last seen, and one that has a tag begins as local.</summary>
internal sealed class LocalControl(Site site, EventLog events)
{
    /// <summary>A plant whose output is this share of its rating below what is available is being held back.</summary>
    private const double HeldBack = 0.02;

    private readonly Lock _lock = new();
    private readonly HashSet<string> _local =
    [
        .. site.Tags.Where(tag => tag.Signal.Quantity == Quantity.Remote).Select(tag => tag.Signal.Asset),
    ];
    private readonly List<Asset> _controlled = [.. site.Assets.Where(asset => asset.Setpoints(site.Network).Any())];

    /// <summary>The setpoint that would leave a device doing what it does. Where that is not known, it is taken to do the least.</summary>
    public static double Present(Asset asset, Signal setpoint, IReadOnlyDictionary<Signal, double> values)
    {
        var ((min, max), value) = (asset.RangeOf(setpoint.Quantity), values.GetValueOrDefault(setpoint.Feedback()));
        var isFree =
            setpoint.Quantity == Quantity.PowerLimitMw
            && value >= values.GetValueOrDefault(setpoint with { Quantity = Quantity.AvailableMw }) - (HeldBack * max);
        return isFree
            ? max
            : Math.Clamp(setpoint.Quantity.IsFlag() || setpoint.Quantity.IsPosition() ? Math.Round(value) : value, min, max);
    }

    public List<Pin> Pins(IReadOnlyDictionary<Signal, double> values, DateTimeOffset now)
    {
        lock (_lock)
        {
            foreach (var asset in _controlled)
            {
                if (values.TryGetValue(new Signal(asset.Name, Quantity.Remote), out var remote))
                {
                    _local.Remove(asset.Name);
                    if (remote == 0)
                    {
                        _local.Add(asset.Name);
                    }

                    events.Track(
                        Severity.Warning,
                        EventKind.LocalControl,
                        asset.Name,
                        remote == 0 ? "is under local control, so nothing is written to it" : null
                    );
                }
            }

            return
            [
                .. from asset in _controlled
                where _local.Contains(asset.Name)
                from signal in asset.Setpoints(site.Network)
                select new Pin(signal, Present(asset, signal, values), now, DateTimeOffset.MaxValue, PinCause.Local),
            ];
        }
    }
}
