using Google.Protobuf.WellKnownTypes;
using GridOps.Domain.Signals;
using GridOps.Operations.Queries;
using GridOps.Operations.Recording;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;

namespace GridOps.Api.Messages;

/// <summary>The messages that say what GridOps sees, advises and did.</summary>
internal static class ExplanationMessages
{
    public static V1.ExplainRunResponse ToMessage(this RunExplanation explanation) =>
        new()
        {
            Run = explanation.Run.ToMessage(),
            PlanId = explanation.PlanId ?? 0,
            Readings = { explanation.Readings.Select(ToMessage) },
            Doubts = { explanation.Doubts.Select(ToMessage) },
            Conditions = { explanation.Conditions },
            Limits = { explanation.Limits },
            Setpoints = { explanation.Setpoints.Select(PlanMessages.ToMessage) },
            Actions = { explanation.Actions.Select(ToMessage) },
            Replayable = explanation.CanBeReplayed,
        };

    public static V1.Action ToMessage(this RunAction action) =>
        new() { Asset = action.Asset, Action_ = action.Action, Time = action.Time.ToTimestamp(), Reason = action.Reason };

    public static V1.Advice ToAdvice(this Setpoint setpoint) =>
        new() { Asset = setpoint.Signal.Asset, Quantity = setpoint.Signal.Quantity.To<V1.Quantity>(), Value = setpoint.Value };

    public static V1.Balance ToMessage(this PlantBalance balance) =>
        new()
        {
            DemandMw = balance.DemandMw,
            LossMw = balance.LossMw,
            SupplyMw = balance.SupplyMw,
            ShedMw = balance.ShedMw,
            UnservedMw = balance.UnservedMw,
            UnaccountedMw = balance.UnaccountedMw,
            ReserveMw = balance.ReserveMw,
        };

    public static V1.NetworkSummary ToMessage(this NetworkSummary summary)
    {
        var message = new V1.NetworkSummary
        {
            LowestBus = summary.Lowest.Id,
            LowestVoltagePu = summary.Lowest.VmPu,
            HighestBus = summary.Highest.Id,
            HighestVoltagePu = summary.Highest.VmPu,
            ViolatedBuses = { summary.ViolatedBuses },
        };
        if (summary.Busiest is { } line)
        {
            message.BusiestLine = new V1.Line { FromBus = line.FromBus, ToBus = line.ToBus, InService = true };
            message.BusiestMva = NetworkSummary.MvaOf(line);
            Wire.Set(line.Loading, loading => message.BusiestLoading = loading);
        }

        return message;
    }

    private static V1.Measurement ToMessage(Sample sample) =>
        new()
        {
            Asset = sample.Signal.Asset,
            Quantity = sample.Signal.Quantity.To<V1.Quantity>(),
            Value = sample.Value,
            Quality = sample.Quality.To<V1.Quality>(),
            ReceivedTime = sample.SourceTime?.ToTimestamp(),
        };

    private static V1.Doubt ToMessage(Doubt doubt)
    {
        var message = new V1.Doubt { Asset = doubt.Signal.Asset, Quantity = doubt.Signal.Quantity.To<V1.Quantity>(), Reason = doubt.Why };
        Wire.Set(doubt.Reported, value => message.Reported = value);
        Wire.Set(doubt.Estimate, value => message.Estimate = value);
        return message;
    }
}
