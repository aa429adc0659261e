using System.Collections.Frozen;
using System.Runtime.CompilerServices;
using GridOps.Api.Calls;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Telemetry;

namespace GridOps.Api.Messages;

/// <summary>Checks the measurements that callers give for one site.</summary>
internal sealed class PushedSamples(Site site)
{
    public const string NoSuchAsset = "is not an asset of the site";

    private static readonly ConditionalWeakTable<Site, PushedSamples> Known = [];

    private readonly FrozenDictionary<string, Quantity[]> _measured = site.Assets.ToFrozenDictionary(
        asset => asset.Name,
        asset => asset.Signals(site.Network).Select(signal => signal.Quantity).Where(quantity => !quantity.IsSetpoint()).ToArray()
    );

    public static PushedSamples Of(Site site) => Known.GetValue(site, each => new PushedSamples(each));

    public bool Knows(string asset) => _measured.ContainsKey(asset);

    public Sample SampleOf(V1.PushedMeasurement pushed, int index, RequestFaults faults)
    {
        var quantity = pushed.Quantity.As<Quantity>();
        var quality = pushed.Quality == V1.Quality.Unspecified ? Quality.Good : pushed.Quality.As<Quality>();
        if (faults.Require(Knows(pushed.Asset), $"measurements[{index}].asset", NoSuchAsset))
        {
            var isMeasured = quantity is { } known && _measured[pushed.Asset].Contains(known);
            faults.Require(isMeasured, $"measurements[{index}].quantity", "is not one that the asset measures");
        }

        var fault = Sample.WhyNotGiven(quantity ?? Quantity.PowerMw, pushed.Value);
        faults.Require(fault is null, $"measurements[{index}].value", fault ?? "");
        faults.Require(
            quality is not (null or Quality.Estimated),
            $"measurements[{index}].quality",
            "is not a quality that a source can give"
        );
        var sourceTime = faults.Time(pushed.SourceTime, $"measurements[{index}].source_time");
        return new Sample(new Signal(pushed.Asset, quantity ?? default), pushed.Value, quality ?? default, sourceTime);
    }
}
