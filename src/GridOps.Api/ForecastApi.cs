using GridOps.Domain.Forecasts;
using GridOps.Domain.Time;
using GridOps.Operations;
using Grpc.Core;

namespace GridOps.Api;

internal sealed class ForecastApi(ControlLoop loop) : V1.ForecastService.ForecastServiceBase
{
    /// <summary>A forecast issued in the future would outrank every later one. This much is put down to the sender's clock.</summary>
    private static readonly TimeSpan ClockAllowance = TimeSpan.FromMinutes(5);

    public override async Task<V1.PushForecastsResponse> PushForecasts(V1.PushForecastsRequest request, ServerCallContext context)
    {
        var faults = new RequestFaults();
        faults.Require(request.Forecasts.Count > 0, $"forecasts", "is empty");
        SuppliedForecast[] forecasts = [.. request.Forecasts.Select((forecast, index) => Read(forecast, index, faults))];
        faults.ThrowIfAny();
        await loop.Journal.SaveForecastsAsync(forecasts);
        return new V1.PushForecastsResponse();
    }

    private SuppliedForecast Read(V1.Forecast forecast, int index, RequestFaults faults)
    {
        var (now, points) = (loop.Clock.GetUtcNow(), new List<TimePoint>());
        var ratingMw =
            forecast.Series == SuppliedForecast.LoadSeries
                ? loop.Site.PeakLoadMw
                : loop.Site.Renewables.FirstOrDefault(plant => plant.Name == forecast.Series)?.RatedPowerMw;
        var issuedAt = faults.Time(forecast.IssueTime, $"forecasts[{index}].issue_time") ?? now;
        faults.Require(ratingMw is not null, $"forecasts[{index}].series", "is neither load nor a PV or wind plant of the site");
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
            points.Add(new TimePoint(time ?? default, point.PowerMw));
        }

        return new SuppliedForecast(forecast.Series, issuedAt, new TimeSeries(points));
    }
}
