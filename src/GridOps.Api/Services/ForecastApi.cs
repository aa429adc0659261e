using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Domain.Assets;
using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class ForecastApi(PlantQueries plant, ServiceCommands commands) : V1.ForecastService.ForecastServiceBase
{
    /// <summary>A forecast issued in the future would outrank every later one. This much is put down to the sender's clock.</summary>
    private static readonly TimeSpan ClockAllowance = TimeSpan.FromMinutes(5);

    [Needs(Role.Operator)]
    public override async Task<V1.PushForecastsResponse> PushForecasts(V1.PushForecastsRequest request, ServerCallContext context)
    {
        var faults = new RequestFaults();
        faults.Require(request.Forecasts.Count > 0, $"forecasts", "is empty");
        SuppliedForecast[] forecasts = [.. request.Forecasts.Select((forecast, index) => Read(forecast, index, faults))];
        faults.ThrowIfAny();
        await commands.PushForecastsAsync(context.OrderOf(request), forecasts);
        return new V1.PushForecastsResponse();
    }

    public override Task<V1.GetForecastAccuracyResponse> GetForecastAccuracy(
        V1.GetForecastAccuracyRequest request,
        ServerCallContext context
    )
    {
        var accuracies = plant.ForecastAccuracy()
            .Select(each => new V1.ForecastAccuracy
            {
                Series = each.Series,
                Lead = each.Lead.ToDuration(),
                Count = each.Count,
                BiasMw = each.BiasMw,
                MeanAbsoluteErrorMw = each.MeanErrorMw,
                RmseMw = each.RmseMw,
                Coverage = each.Coverage,
            });
        return Task.FromResult(new V1.GetForecastAccuracyResponse { Accuracies = { accuracies } });
    }

    /// <summary>Null for weather that is out of range, or not that of the plant.</summary>
    private static double? PowerMwOf(V1.ForecastPoint point, RenewablePlant? source) =>
        (point, source?.Kind) switch
        {
            ({ HasIrradianceWPerM2: true, IrradianceWPerM2: >= 0 and <= 2000 }, RenewableKind.Pv) => source?.PowerMwIn(
                point.IrradianceWPerM2
            ),
            ({ HasWindMPerS: true, WindMPerS: >= 0 and <= 100 }, RenewableKind.Wind) => source?.PowerMwIn(point.WindMPerS),
            ({ HasIrradianceWPerM2: false, HasWindMPerS: false, HasTemperatureC: false }, _) => point.PowerMw,
            _ => null,
        };

    private static double? TemperatureOf(V1.ForecastPoint point) =>
        point is { HasTemperatureC: true, TemperatureC: >= -70 and <= 70 } ? point.TemperatureC : null;

    private SuppliedForecast Read(V1.Forecast forecast, int index, RequestFaults faults)
    {
        var (now, points) = (plant.Now, new List<TimePoint>());
        var source = plant.Site.Renewables.FirstOrDefault(each => each.Name == forecast.Series);
        var load = plant.Site.Loads.FirstOrDefault(each => each.Name == forecast.Series);
        var ratingMw = forecast.Series == SuppliedForecast.LoadSeries ? plant.Site.PeakLoadMw : source?.RatedPowerMw ?? load?.PeakMw;
        var isTemperature = forecast.Series == "temperature" && ratingMw is null;
        var issuedAt = faults.Time(forecast.IssueTime, $"forecasts[{index}].issue_time") ?? now;
        faults.Require(
            ratingMw is not null || isTemperature,
            $"forecasts[{index}].series",
            "is neither load nor a load, PV or wind plant of the site"
        );
        faults.Require(issuedAt <= now + ClockAllowance, $"forecasts[{index}].issue_time", "is in the future");
        faults.Require(forecast.Points.Count > 0, $"forecasts[{index}].points", "is empty");
        foreach (var (at, point) in forecast.Points.Index())
        {
            var time = faults.Time(point.Time, $"forecasts[{index}].points[{at}].time");
            var isNext = time > (points.Count > 0 ? points[^1].Time : DateTimeOffset.MinValue);
            faults.Require(isNext, $"forecasts[{index}].points[{at}].time", "must be given, and later than the one before");
            faults.Require(
                point.PowerMw >= 0 && !(point.PowerMw > 2 * ratingMw),
                $"forecasts[{index}].points[{at}].power_mw",
                "must be in MW, between 0 and twice the peak or rating"
            );
            var value = isTemperature ? TemperatureOf(point) : PowerMwOf(point, source);
            faults.Require(
                value is not null,
                $"forecasts[{index}].points[{at}]",
                "must be up to 2000 W/m2 for a PV plant, up to 100 m/s for a wind plant, or from -70 to 70 °C for the temperature"
            );
            points.Add(new TimePoint(time ?? default, value ?? 0));
        }

        return new SuppliedForecast(isTemperature ? SuppliedForecast.TemperatureSeries : forecast.Series, issuedAt, new TimeSeries(points));
    }
}
