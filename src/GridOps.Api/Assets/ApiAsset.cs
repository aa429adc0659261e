using GridOps.Api.Messages;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Api.Assets;

/// <summary>The messages of one kind of asset.</summary>
internal abstract class ApiAsset(Asset asset, V1.AssetKind kind)
{
    public static ApiAsset For(Asset asset) => Registry<ApiAsset>.For(asset);

    public V1.Asset ToMessage(Network network, Dictionary<Signal, Tag> tags)
    {
        var signals = asset.Signals(network).Select(signal => new V1.Signal
        {
            Quantity = signal.Quantity.To<V1.Quantity>(),
            Server = tags.GetValueOrDefault(signal)?.Server ?? "",
            Node = tags.GetValueOrDefault(signal)?.Node ?? "",
        });
        var message = new V1.Asset
        {
            Name = asset.Name,
            Kind = kind,
            Bus = asset.Bus,
            ToBus = asset.Bus,
            MinPowerMw = asset.OnlineRange.LowMw,
            MaxPowerMw = asset.OnlineRange.HighMw,
            CapacityMwh = asset.Window?.CapacityMwh ?? 0,
            GridForming = asset.FormsGrid,
            Signals = { signals },
        };
        Describe(message);
        return message;
    }

    /// <summary>Adds its entry to the plan's list for its kind.</summary>
    public virtual void AddTo(V1.Plan plan, AssetPlan own) { }

    /// <summary>Fills in the fields that only this kind has.</summary>
    protected virtual void Describe(V1.Asset message) { }
}
