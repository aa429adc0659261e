using System.Globalization;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Events;

namespace GridOps.Operations.Commands;

/// <summary>The audit trail in an operator's words. Its actions are names for programs, and stay as they are.</summary>
internal static class AuditWords
{
    public static IReadOnlyDictionary<string, string> Actions { get; } = new Dictionary<string, string>
    {
        ["mode.set"] = "mode set",
        ["hold.set"] = "hold set",
        ["hold.release"] = "hold released",
        ["hold.setpoints_expire"] = "held setpoints expired",
        ["override.set"] = "override set",
        ["override.clear"] = "override ended",
        ["override.expire"] = "override expired",
        ["outage.add"] = "outage booked",
        ["outage.update"] = "outage changed",
        ["outage.remove"] = "outage removed",
        ["outage.expire"] = "outage over",
        ["booking.add"] = "booking made",
        ["booking.remove"] = "booking removed",
        ["booking.expire"] = "booking over",
        ["asset.reset"] = "reset",
        ["peak.set"] = "peak entered",
        ["plan.propose"] = "plan proposed",
        ["plan.approve"] = "plan approved",
        ["plan.reject"] = "plan rejected",
        ["plan.withdraw"] = "proposal withdrawn",
        ["plan.lapse"] = "proposal lapsed",
        ["trip-response.authorise"] = "trip responses authorised",
        ["trip-response.withdraw"] = "trip responses withdrawn",
        ["trip-response.expire"] = "trip responses expired",
        ["alarm.acknowledge"] = "alarm acknowledged",
        ["alarm.shelve"] = "alarm shelved",
        ["alarm.unshelve"] = "alarm unshelved",
        ["contact.test"] = "test call",
        ["run.start"] = "run started",
        ["run.cancel"] = "run cancelled",
        ["forecast.push"] = "forecasts pushed",
        ["prices.push"] = "prices pushed",
        ["site.load"] = "site file taken up",
        ["site.refuse"] = "site file refused",
        ["credential.add"] = "access given",
        ["credential.revoke"] = "access withdrawn",
        ["session.open"] = "signed in",
        ["session.close"] = "signed out",
        ["trial.step"] = "trial step",
        ["trial.end"] = "trial ended",
        ["clock.step"] = "clock set",
        [AuditEntry.SetpointAction] = "setpoint written",
    };

    public static string Of(string action) => Actions.GetValueOrDefault(action) ?? action.Replace('.', ' ');

    /// <summary>Null for a subject that is no signal.</summary>
    public static Signal? SignalOf(string subject) =>
        subject.LastIndexOf('.') is > 0 and var dot && Quantities.FromKey(subject[(dot + 1)..]) is { } quantity
            ? new Signal(subject[..dot], quantity)
            : null;

    public static string Subject(string subject) =>
        SignalOf(subject) is { } signal ? $"{signal.Asset}: {Wording.Name(signal.Quantity)}" : subject;

    /// <summary>What a setpoint's entry begins with, in the API's unit; null for any other entry.</summary>
    public static double? ValueOf(AuditEntry entry) =>
        entry.Action == AuditEntry.SetpointAction
        && double.TryParse(entry.Detail.Split(',')[0], CultureInfo.InvariantCulture, out var value)
            ? value
            : null;

    public static string Detail(AuditEntry entry, Wording words) =>
        ValueOf(entry) is { } value && SignalOf(entry.Subject) is { } signal && entry.Detail.IndexOf(',') is > 0 and var comma
            ? words.Of(signal.Quantity, value) + entry.Detail[comma..].TrimEnd(' ', ':')
            : entry.Detail;

    public static string Summary(AuditEntry entry, Wording words) =>
        $"{Of(entry.Action)}, {Subject(entry.Subject)}: {Detail(entry, words)}";

    /// <summary>Puts a command on the timeline. Programs know it by the action that its message begins with.</summary>
    public static void Tell(this EventLog events, AuditEntry entry) =>
        events.Tell(EventKind.Commanded, entry.Subject, $"{entry.Action} by {entry.Order.Actor}: {entry.Detail}");

    public static string MessageOf(SiteEvent happened) =>
        happened.Kind == EventKind.Commanded && happened.Message.Split(' ', 2) is [var action, var rest]
            ? $"{Of(action)} {rest}"
            : happened.Message;
}
