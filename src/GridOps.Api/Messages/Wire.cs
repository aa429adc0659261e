using System.Collections.Frozen;
using Google.Protobuf.WellKnownTypes;
using GridOps.Operations.Events;
using GridOps.Operations.Runs;
using GridOps.Operations.Telemetry;
using Enum = System.Enum;

namespace GridOps.Api.Messages;

/// <summary>The messages that more than one service sends.</summary>
internal static class Wire
{
    /// <summary>Enums are matched by name, so that neither side's numbers bind the other.</summary>
    public static TTo? As<TTo>(this Enum value)
        where TTo : struct, Enum => Names<TTo>.Members.TryGetValue(value.ToString(), out var member) ? member : null;

    public static TTo To<TTo>(this Enum value)
        where TTo : struct, Enum => value.As<TTo>() ?? throw new InvalidOperationException($"The API has no name for {value}.");

    public static V1.Measurement ToMessage(this Reading reading) =>
        new()
        {
            Asset = reading.Sample.Signal.Asset,
            Quantity = reading.Sample.Signal.Quantity.To<V1.Quantity>(),
            Value = reading.Sample.Value,
            Quality = reading.Sample.Quality.To<V1.Quality>(),
            ReceivedTime = reading.ReceivedAt.ToTimestamp(),
            SourceTime = reading.Sample.SourceTime?.ToTimestamp(),
            Age = reading.Age.ToDuration(),
            Server = reading.Server ?? "",
            Rejection = reading.Doubt is null ? null : RejectionOf(reading),
        };

    private static V1.Rejection RejectionOf(Reading reading)
    {
        var rejection = new V1.Rejection { Reason = reading.Doubt };
        if (reading.RejectedValue is { } value)
        {
            rejection.Value = value;
        }

        return rejection;
    }

    public static V1.Run ToMessage(this Run run) =>
        new()
        {
            Id = run.Id,
            Kind = run.Kind.To<V1.RunKind>(),
            Trigger = run.Trigger.To<V1.RunTrigger>(),
            Status = run.Status.To<V1.RunStatus>(),
            RequestTime = run.RequestedAt.ToTimestamp(),
            StartTime = run.StartedAt?.ToTimestamp(),
            FinishTime = run.FinishedAt?.ToTimestamp(),
            Message = run.Message,
            SiteId = run.SiteId ?? 0,
        };

    public static V1.Alarm ToMessage(this Alarm alarm) =>
        new()
        {
            Id = alarm.Id,
            Severity = alarm.Severity.To<V1.Severity>(),
            Kind = alarm.Kind.To<V1.EventKind>(),
            Subject = alarm.Subject,
            Message = alarm.Message,
            RaiseTime = alarm.RaisedAt.ToTimestamp(),
            ClearTime = alarm.ClearedAt?.ToTimestamp(),
            AcknowledgeTime = alarm.AcknowledgedAt?.ToTimestamp(),
            AcknowledgedBy = alarm.AcknowledgedBy ?? "",
        };

    private static class Names<T>
        where T : struct, Enum
    {
        public static readonly FrozenDictionary<string, T> Members = Enum.GetValues<T>().ToFrozenDictionary(member => member.ToString());
    }
}
