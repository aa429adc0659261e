using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Cluster;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Commissioning;

internal enum TrialVerdict
{
    Followed,
    OppositeSign,
    OtherSize,
    NotFollowed,
    NotWritten,
    Interrupted,
}

/// <param name="Verdict">On the step.</param>
/// <param name="MovedMw">By the asset's meter.</param>
/// <param name="After">How long it took to come most of the way; null where it did not.</param>
/// <param name="Write">Of the step.</param>
internal sealed record TrialResult(TrialVerdict Verdict, double MovedMw, TimeSpan? After, WriteResult Write)
{
    public WriteResult? PutBack { get; init; }

    /// <summary>Whether its meter was then seen to return.</summary>
    public bool IsBack { get; init; }
}

/// <summary>
/// Makes a step, watches the asset's meter, and puts the setpoint back whatever happens. It sends no heartbeat, since that would put the
/// old setpoints of other devices in force.
/// </summary>
internal sealed class Trial(Site site, FieldVisit field, IJournal journal, Lease lease)
{
    /// <summary>Shares of the step.</summary>
    private const double MostOfTheWay = 0.8;

    private const double Moved = 0.25;
    private const double TooFar = 1.5;

    private const int PutBackTries = 5;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    private readonly AuditTrail _audit = new(journal.Control, TimeProvider.System);

    /// <param name="step">As it was confirmed.</param>
    /// <param name="patience">For the device to follow, each way.</param>
    /// <param name="cancellation">Cuts the step short. The setpoint is still put back.</param>
    public async Task<TrialResult> RunAsync(TrialStep step, TimeSpan patience, CancellationToken cancellation)
    {
        var signal = step.Setpoint.Signal;
        var startMw = PowerOf(signal) ?? throw RefusedException.NotNow("Nothing was written, since its power can no longer be read.");
        await AuditAsync("trial.step", signal, $"to {Words(step.Setpoint.Value)}, to be put back to {Words(step.BackMw)}");
        var result = new TrialResult(TrialVerdict.NotWritten, 0, null, await WriteAsync(step.Setpoint));
        var back = new WriteResult(WriteOutcome.Written, "nothing had been written");
        var wasSent = result.Write.Outcome is WriteOutcome.Written or WriteOutcome.Unknown;
        try
        {
            result = wasSent ? await WatchAsync(step, startMw, result.Write, patience, cancellation) : result;
        }
        finally
        {
            back = wasSent ? await PutBackAsync(step.Setpoint with { Value = step.BackMw }) : back;
        }

        var returned = await UntilAsync(
            () => Math.Abs(PowerOf(signal) - startMw ?? double.NaN) <= Math.Abs(step.ChangeMw) / 2,
            patience,
            cancellation
        );
        var outcome = $"{Wording.Of(result.Verdict)}; it moved by {Words(result.MovedMw)}";
        await AuditAsync("trial.end", signal, $"{outcome}; {(back.IsWritten ? "put back" : $"NOT put back: {back.Detail}")}");
        return result with { PutBack = back, IsBack = returned is not null };
    }

    private async Task<TrialResult> WatchAsync(
        TrialStep step,
        double startMw,
        WriteResult write,
        TimeSpan patience,
        CancellationToken cancellation
    )
    {
        var after = await UntilAsync(() => Math.Abs(Share()) >= MostOfTheWay, patience, cancellation);
        if (after is not null)
        {
            // One that is still on its way shows only now that it goes too far. That ends the step at once.
            await UntilAsync(() => Math.Abs(Share()) > TooFar, after.Value + TimeSpan.FromSeconds(1), cancellation);
        }

        var share = Share();
        var verdict = Math.Abs(share) switch
        {
            _ when cancellation.IsCancellationRequested => TrialVerdict.Interrupted,
            < Moved => TrialVerdict.NotFollowed,
            _ when share < 0 => TrialVerdict.OppositeSign,
            < MostOfTheWay or > TooFar => TrialVerdict.OtherSize,
            _ => TrialVerdict.Followed,
        };
        return new TrialResult(verdict, share * step.ChangeMw, after, write);

        double Share() => (PowerOf(step.Setpoint.Signal) - startMw ?? 0) / step.ChangeMw;
    }

    private async Task<WriteResult> PutBackAsync(Setpoint setpoint)
    {
        var result = await WriteAsync(setpoint);
        for (var tries = 1; tries < PutBackTries && !result.IsWritten; tries++)
        {
            await Task.Delay(TimeSpan.FromSeconds(2));
            result = await WriteAsync(setpoint);
        }

        return result;
    }

    /// <summary>
    /// Returns how long that took; null where it did not come about. Meanwhile the setpoint is written again as its tag asks.
    /// </summary>
    private async Task<TimeSpan?> UntilAsync(Func<bool> holds, TimeSpan patience, CancellationToken cancellation)
    {
        var began = TimeProvider.System.GetTimestamp();
        while (!holds())
        {
            if (TimeProvider.System.GetElapsedTime(began) > patience || cancellation.IsCancellationRequested || FenceNow() is not { } fence)
            {
                return null;
            }

            await field.Router.TendAsync(isOurs: _ => false, stands: _ => true, fence);
            await Task.Delay(Tick, CancellationToken.None);
        }

        return TimeProvider.System.GetElapsedTime(began);
    }

    private async Task<WriteResult> WriteAsync(Setpoint setpoint) =>
        FenceNow() is { } fence
            ? (await field.Router.WriteAsync([setpoint], fence))[0]
            : new WriteResult(WriteOutcome.NotSent, "the lease has ended");

    private Fence? FenceNow() => lease.FenceAt(TimeProvider.System.GetUtcNow());

    private double? PowerOf(Signal setpoint) => field.GoodValues.TryGetValue(setpoint.Feedback(), out var mw) ? mw : null;

    private string Words(double mw) => site.Words.Of(Quantity.PowerMw, mw);

    private Task AuditAsync(string action, Signal signal, string detail) =>
        _audit.AddAsync(_audit.Entry(Order.CommandLine, action, $"{signal}", detail));
}
