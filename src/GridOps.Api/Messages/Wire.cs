using System.Collections.Frozen;
using Google.Protobuf.WellKnownTypes;
using GridOps.Domain.Plans;
using GridOps.Operations.Events;
using GridOps.Operations.Queries;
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

    /// <summary>An optional field has no null, and is absent until it is set.</summary>
    public static void Set<T>(T? value, Action<T> set)
        where T : struct
    {
        if (value is { } present)
        {
            set(present);
        }
    }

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
        Set(reading.RejectedValue, value => rejection.Value = value);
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

    public static V1.Event ToMessage(this SiteEvent happened, PlantQueries plant) =>
        new()
        {
            Id = happened.Id,
            Time = happened.Time.ToTimestamp(),
            Severity = happened.Severity.To<V1.Severity>(),
            Kind = happened.Kind.To<V1.EventKind>(),
            Subject = happened.Subject,
            Message = happened.Message,
            Alarm = happened.Alarm?.ToMessage(plant),
        };

    public static V1.UnitSpell ToMessage(this UnitSpell spell) =>
        new() { Unit = spell.Unit, StartTime = spell.From.ToTimestamp(), EndTime = spell.Until.ToTimestamp(), On = spell.IsOn };

    public static V1.Alarm ToMessage(this Alarm alarm, PlantQueries plant) =>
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
            LatestMessage = alarm.LatestMessage ?? "",
            State = plant.StateOf(alarm).To<V1.AlarmState>(),
            UnshelveTime = alarm.IsStanding ? plant.Directives.ShelfOf(alarm, plant.Now)?.Until.ToTimestamp() : null,
        };

    private static class Names<T>
        where T : struct, Enum
    {
        public static readonly FrozenDictionary<string, T> Members = Enum.GetValues<T>().ToFrozenDictionary(member => member.ToString());
    }
}
