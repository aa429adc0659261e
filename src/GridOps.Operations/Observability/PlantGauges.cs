using System.Diagnostics.Metrics;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Queries;
using GridOps.Operations.Recording;

namespace GridOps.Operations.Observability;

/// <summary>The plant's own values as metrics. One that cannot be used is left out, so that it shows as a gap.</summary>
internal static class PlantGauges
{
    public static void AddTo(Meter meter, ControlLoop loop)
    {
        foreach (var quantity in Enum.GetValues<Quantity>())
        {
            var meaning = $"Each asset's {Wording.Name(quantity)}, as {(quantity.IsSetpoint() ? "last decided" : "it is believed")}.";
            meter.CreateObservableGauge($"gridops.plant.{quantity.Key()}", () => ValuesOf(quantity, loop), null, meaning);
        }

        (string Name, Func<PlantBalance, double> Figure, string Meaning)[] totals =
        [
            ("demand_mw", balance => balance.DemandMw, "Of the loads, with what those that are shed would take."),
            ("shed_mw", balance => balance.ShedMw, "What the loads that are shed would take."),
            ("unserved_mw", balance => balance.UnservedMw, "What the connected loads lack."),
            ("loss_mw", balance => balance.LossMw, "By the power flow."),
            ("reserve_mw", balance => balance.ReserveMw, "What the sources that are online could add."),
        ];
        var plant = new PlantQueries(loop);
        foreach (var (name, figure, meaning) in totals)
        {
            meter.CreateObservableGauge(
                $"gridops.site.{name}",
                IEnumerable<Measurement<double>> () => plant is { IsStateStale: false, Balance: { } balance } ? [new(figure(balance))] : [],
                null,
                meaning
            );
        }
    }

    private static IEnumerable<Measurement<double>> ValuesOf(Quantity quantity, ControlLoop loop)
    {
        var values = quantity.IsSetpoint()
            ? loop.Status.Decision?.Setpoints ?? []
            : loop.BelievedReadings()
                .Values.Where(each => each.IsUsable)
                .Select(each => new Setpoint(each.Sample.Signal, each.Sample.Value));
        return from each in values
               where each.Signal.Quantity == quantity
               select new Measurement<double>(each.Value, new KeyValuePair<string, object?>("asset", each.Signal.Asset));
    }
}
