using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Field;
using GridOps.Operations.Runs;

namespace GridOps.Operations.Control;

/// <summary>Says what may be written between dispatches: the ends of pulses, and the setpoints that devices need again and again.</summary>
internal sealed class FieldTender(Stages stages, LoopParts loop)
{
    private volatile HashSet<Signal> _sentLast = [];

    /// <summary>A pulse that was cut short is ended even in advisory mode, since it was GridOps that began it.</summary>
    public async Task RestoreAsync() =>
        _sentLast = [
            .. (await loop.Journal.ListSetpointsAsync(null))
                .Where(each => each.Status != WriteStatus.Advised)
                .Select(each => each.Setpoint.Signal),
        ];

    public Task TendAsync(FieldRouter router) => loop.Desk.WritingAsync(async () =>
        {
            var now = loop.Clock.GetUtcNow();
            if (loop.Desk.Lease?.FenceAt(now) is not { } fence)
            {
                return false;
            }

            var isInControl = loop.Desk.Current.Mode != ControlMode.Advisory;
            var areValid = isInControl && !loop.Desk.Current.HasHoldLapsed && stages.Dispatch.Status.ExpiresAt > now;
            var local = stages.Pins.Pins.Where(pin => pin.Cause == PinCause.Local).Select(pin => pin.Signal).ToHashSet();
            await router.TendAsync(
                isOurs: signal => isInControl || _sentLast.Contains(signal),
                stands: signal => areValid && !local.Contains(signal),
                fence with { ClockSteps = loop.Clock.Steps }
            );
            return true;
        });
}
