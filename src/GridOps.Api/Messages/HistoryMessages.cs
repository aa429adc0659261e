using Google.Protobuf.WellKnownTypes;
using GridOps.Domain.Sites;
using GridOps.Operations.Recording;

namespace GridOps.Api.Messages;

internal static class HistoryMessages
{
    public static V1.Trend ToMessage(Trend trend) => new() { Signal = trend.Name, Points = { trend.Points.Select(ToMessage) } };

    public static V1.OperatingReport ToMessage(OperatingReport report)
    {
        var message = new V1.OperatingReport
        {
            Date = Invariant($"{report.Date:O}"),
            RecordedHours = report.RecordedHours,
            DemandMwh = report.DemandMwh,
            UnservedMwh = report.UnservedMwh,
            PeakDemandMw = report.PeakDemandMw,
            Assets = { report.Assets.Select(ToMessage) },
            Bill = { report.Bill.ToDictionary(item => Wording.Of(item.Key), item => item.Value) },
            BillTotal = report.BillTotal,
            Saving = report.Saving is not { } saving
                ? null
                : new V1.Saving
                {
                    Rule = saving.Rule,
                    Cost = saving.Cost,
                    RivalCost = saving.RivalCost,
                    Amount = saving.Amount,
                    DemandAmount = saving.DemandAmount ?? 0,
                },
        };
        Wire.Set(report.PeakImportMw, mw => message.PeakImportMw = mw);
        return message;
    }

    private static V1.TrendPoint ToMessage(TrendPoint point)
    {
        var message = new V1.TrendPoint { Time = point.Time.ToTimestamp(), Quality = point.Summary.Quality.To<V1.Quality>() };
        if (point.Summary.HasValue)
        {
            message.Min = point.Summary.Min;
            message.Mean = point.Summary.Mean;
            message.Max = point.Summary.Max;
        }

        return message;
    }

    private static V1.AssetReport ToMessage(AssetReport asset)
    {
        var message = new V1.AssetReport { Name = asset.Name, GivenMwh = asset.GivenMwh, TakenMwh = asset.TakenMwh };
        Wire.Set(asset.RunHours, hours => message.RunHours = hours);
        Wire.Set(asset.Starts, starts => message.Starts = starts);
        Wire.Set(asset.Litres, litres => message.Litres = litres);
        Wire.Set(asset.CubicMetres, volume => message.CubicMetres = volume);
        Wire.Set(asset.Co2Tonnes, tonnes => message.Co2Tonnes = tonnes);
        return message;
    }
}
