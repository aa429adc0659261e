using GridOps.Domain.Sites;
using GridOps.Operations.Runs;
using Quartz;

namespace GridOps.Operations.Scheduling;

/// <summary>When each cadence is due. The live scheduler and the lock-step clock both go by these.</summary>
public static class CadenceTriggers
{
    /// <summary>Whether five cron fields make sense, and name a time that will come.</summary>
    public static bool IsValidCron(string cron) =>
        cron.Split(' ', StringSplitOptions.RemoveEmptyEntries).Length == 5
        && CronExpression.TryParse(cron, CronFormat.Unix, out var expression)
        && expression.GetNextValidTimeAfter(DateTimeOffset.UnixEpoch) is not null;

    /// <summary>When each cadence is next due after an instant, in the order in which to run them.</summary>
    public static Func<DateTimeOffset, IReadOnlyList<(RunKind Kind, DateTimeOffset Due)>> Timetable(Site site, TimeProvider clock)
    {
        var triggers = Of(site, clock);
        return after => [.. triggers.Select(each => (each.Kind, each.Trigger.GetFireTimeAfter(after) ?? DateTimeOffset.MaxValue))];
    }

    /// <summary>The last time within a span at which the day-ahead run was due; null for none.</summary>
    internal static DateTimeOffset? LastDayAhead(Site site, DateTimeOffset from, DateTimeOffset until)
    {
        var cron = CronScheduleBuilder.Create(site.Cadences.DayAheadCron, CronFormat.Unix).InTimeZone(site.TimeZone);
        var (trigger, last) = (TriggerBuilder.Create(TimeProvider.System).WithSchedule(cron).StartAt(from).Build(), (DateTimeOffset?)null);
        while (trigger.GetFireTimeAfter(last ?? from.AddSeconds(-1)) is { } next && next <= until)
        {
            last = next;
        }

        return last;
    }

    /// <summary>The day-ahead plan starts from what the intraday plan expects, so it comes after it.</summary>
    private static (RunKind Kind, ITrigger Trigger)[] Of(Site site, TimeProvider clock)
    {
        var dayAhead = CronScheduleBuilder.Create(site.Cadences.DayAheadCron, CronFormat.Unix).InTimeZone(site.TimeZone);
        return
        [
            (RunKind.Intraday, Every(site.Cadences.Intraday, clock)),
            (RunKind.DayAhead, TriggerBuilder.Create(clock).WithSchedule(dayAhead).StartAt(clock.GetUtcNow()).Build()),
            (RunKind.RealTime, Every(site.Cadences.RealTime, clock)),
        ];
    }

    /// <summary>On whole multiples of the interval, so that quarter-hourly plans fall on the quarter-hours.</summary>
    private static ITrigger Every(TimeSpan interval, TimeProvider clock)
    {
        var now = clock.GetUtcNow();
        return TriggerBuilder
            .Create(clock)
            .StartAt(now.AddTicks(interval.Ticks - (now.UtcTicks % interval.Ticks)))
            .WithSchedule(SimpleScheduleBuilder.Create().WithInterval(interval).RepeatForever())
            .Build();
    }
}
