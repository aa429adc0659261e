using GridOps.Domain.Time;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Scheduling;

/// <summary>Makes up for today's day-ahead run where it was missed, cut short or failed. An earlier day's is of no use any more.</summary>
internal static class CatchUp
{
    /// <summary>A run that fell due while this node led is on its way to the journal for less than this.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromMinutes(1);

    /// <summary>Each time that there is an intraday plan, which the day-ahead plan starts from.</summary>
    public static async Task ConsiderAsync(ControlLoop loop)
    {
        var (now, zone) = (loop.OwnClock.GetUtcNow(), loop.Site.TimeZone);
        if (
            CadenceTriggers.LastDayAhead(loop.Site, zone.Day(zone.DateOf(now)).Start, now) is not { } due
            || (due > loop.LeadingSince && now - due < Grace)
        )
        {
            return;
        }

        var since = (await loop.Journal.ListRunsAsync(RunKind.DayAhead, long.MaxValue, 100)).Where(run =>
            run.RequestedAt >= due || run.StartedAt >= due
        );
        if (!since.Any(Settles))
        {
            await loop.Runs.Request(RunKind.DayAhead, RunTrigger.CatchUp);
        }
    }

    private static bool Settles(Run run) =>
        run.Status switch
        {
            RunStatus.Interrupted => false,
            RunStatus.Failed => run.Trigger == RunTrigger.CatchUp,
            RunStatus.Cancelled => run.Message == RunLanes.CancelledOnRequest,
            _ => true,
        };
}
