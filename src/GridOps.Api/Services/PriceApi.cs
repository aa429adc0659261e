using System.Globalization;
using Google.Protobuf.Collections;
using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Domain.Assets;
using GridOps.Domain.Time;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Inputs;
using GridOps.Operations.Queries;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class PriceApi(PlantQueries plant, ServiceCommands commands, PlantCommands plantCommands) : V1.PriceService.PriceServiceBase
{
    private const int MaxPrices = 10_000;

    [Needs(Role.Operator)]
    public override async Task<V1.PushPricesResponse> PushPrices(V1.PushPricesRequest request, ServerCallContext context)
    {
        var faults = new RequestFaults();
        faults.Require(request.Buy.Count + request.Sell.Count > 0, $"buy", "is empty, and so is sell");
        var (buy, sell) = (Read(request.Buy, "buy", faults), Read(request.Sell, "sell", faults));
        faults.ThrowIfAny();

        var prices = new DatedPrices(TimeSeries.Held(buy), TimeSeries.Held(sell));
        var doubt = PriceBook.FaultOf(prices, plant.Site) ?? DoubtOf(prices.Buy);
        RequestFaults.RequireNow(doubt is null, "buy", $"is not taken up: {doubt}");
        await commands.PushPricesAsync(context.OrderOf(request), prices);
        return new V1.PushPricesResponse();
    }

    public override Task<V1.GetPricesResponse> GetPrices(V1.GetPricesRequest request, ServerCallContext context)
    {
        var prices = plant.KnownPrices();
        return Task.FromResult(new V1.GetPricesResponse { Buy = { MessagesOf(prices.Buy) }, Sell = { MessagesOf(prices.Sell) } });
    }

    public override Task<V1.ListDemandChargesResponse> ListDemandCharges(V1.ListDemandChargesRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.ListDemandChargesResponse { Charges = { plant.DemandCharges().Select(ToMessage) } });

    [Needs(Role.Operator)]
    public override async Task<V1.SetPeakResponse> SetPeak(V1.SetPeakRequest request, ServerCallContext context)
    {
        var isMonth = DateOnly.TryParseExact(request.Month, "yyyy-MM", CultureInfo.InvariantCulture, DateTimeStyles.None, out var month);
        RequestFaults.RequireNow(isMonth || request.Month == "", "month", "must be a month such as 2026-03");
        RequestFaults.RequireNow(request.HasPeakMw, "peak_mw", "is required");
        await plantCommands.EnterPeakAsync(context.OrderOf(request), request.Charge, isMonth ? month : null, request.PeakMw);
        return new V1.SetPeakResponse { Charges = { plant.DemandCharges().Select(ToMessage) } };
    }

    private static V1.DemandCharge ToMessage(ChargeStatus status)
    {
        var message = new V1.DemandCharge
        {
            Name = status.Charge.Name,
            PricePerMw = status.PricePerMw,
            PeakMw = status.PeakMw,
            BilledMw = status.BilledMw,
            PeaksMw = { status.PeaksMw.ToDictionary(each => Invariant($"{each.Key:yyyy-MM}"), each => each.Value) },
        };
        if (status.TargetMw is { } targetMw)
        {
            message.TargetMw = targetMw;
        }

        return message;
    }

    private static IEnumerable<V1.Price> MessagesOf(TimeSeries series) =>
        series.Intervals().Select(each => new V1.Price
        {
            StartTime = each.Period.Start.ToTimestamp(),
            EndTime = each.Period.End.ToTimestamp(),
            PricePerMwh = each.Value,
        });

    /// <summary>A market may be near 0 for an hour or two, and not for half a day.</summary>
    private string? DoubtOf(TimeSeries buy) =>
        buy.Intervals().Sum(each => each.Period.Hours) >= 12 && plant.Site.Grid?.BuyPrice.SeemsPerKwh(buy) == true
            ? "all its prices are below 1/200 of those in the site file. Give them per MWh"
            : null;

    private List<(Period, double)> Read(RepeatedField<V1.Price> prices, string field, RequestFaults faults)
    {
        RequestFaults.RequireNow(prices.Count <= MaxPrices, field, Invariant($"may have at most {MaxPrices} prices"));
        var (kept, intervals) = (PriceBook.KeptAt(plant.Now), new List<(Period, double)>());
        var before = DateTimeOffset.MinValue;
        foreach (var (index, price) in prices.Index())
        {
            var start = faults.Time(price.StartTime, $"{field}[{index}].start_time");
            var end = faults.Time(price.EndTime, $"{field}[{index}].end_time");
            faults.Require(start >= before, $"{field}[{index}].start_time", "must be given, and not be before the end of the one before");
            faults.Require(
                end > start && end > kept.Start && end <= kept.End,
                $"{field}[{index}].end_time",
                "must be given, be after its start, and lie between 7 days ago and 35 days ahead"
            );
            faults.Require(
                price.HasPricePerMwh && double.IsFinite(price.PricePerMwh),
                $"{field}[{index}].price_per_mwh",
                "must be a number"
            );
            intervals.Add((new Period(start ?? before, (end - start) ?? TimeSpan.Zero), price.PricePerMwh));
            before = end ?? before;
        }

        return intervals;
    }
}
