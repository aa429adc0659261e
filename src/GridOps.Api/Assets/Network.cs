using GridOps.Domain.Assets;

namespace GridOps.Api.Assets;

// The kinds that have no list of their own in a plan. The grid's import and the taps' positions are among its periods.
internal sealed class GridMessages(GridConnection grid) : ApiAsset(grid, V1.AssetKind.Grid);

internal sealed class VoltageMeterMessages(VoltageMeter meter) : ApiAsset(meter, V1.AssetKind.VoltageMeter);

internal sealed class FrequencyMeterMessages(FrequencyMeter meter) : ApiAsset(meter, V1.AssetKind.FrequencyMeter);

internal sealed class LoadMessages(Load load) : ApiAsset(load, V1.AssetKind.Load)
{
    protected override void Describe(V1.Asset message) => message.ShedPriority = load.ShedPriority ?? 0;
}

internal sealed class SwitchMessages(Switch each) : ApiAsset(each, V1.AssetKind.Switch)
{
    protected override void Describe(V1.Asset message) => message.ToBus = each.ToBus;
}

internal sealed class SteppedDeviceMessages(SteppedDevice device)
    : ApiAsset(device, device is TapChanger ? V1.AssetKind.TapChanger : V1.AssetKind.CapacitorBank)
{
    protected override void Describe(V1.Asset message)
    {
        message.ToBus = device is TapChanger tap ? tap.ToBus : device.Bus;
        message.MinPosition = device.MinPosition;
        message.MaxPosition = device.MaxPosition;
    }
}
