using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.OpcUa;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada;

internal sealed class OpcUaDriver : IFieldDriver
{
    public string Scheme => "opc.tcp";

    public static RawValue RawOf(DataValue value)
    {
        var number = value.Value.AsNumber();
        var quality = value.Status.IsGood() ? Quality.Good : value.Status.IsBad() ? Quality.Bad : Quality.Uncertain;
        return new RawValue(number, quality, quality == Quality.Good ? null : value.Status.Name())
        {
            SourceTime = value.SourceTime,
            IsWhole = value.Value.Type is not (BuiltInType.Float or BuiltInType.Double),
            Other = number is null ? value.Value : null,
        };
    }

    public IServerLink LinkTo(Site site, FieldServer server) => new ServerLink(site, server);
}
