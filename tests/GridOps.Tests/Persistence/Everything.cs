using System.Collections;
using System.Reflection;
using GridOps.Domain.Forecasts;
using GridOps.Operations.Ports;

namespace GridOps.Tests.Persistence;

/// <summary>Records as lines of text, by their fields, so that comparing them owes nothing to how they are stored.</summary>
internal static class Everything
{
    private const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    public static List<string> Of(object? value) => [.. Lines("", value)];

    /// <summary>All that can be read from a journal.</summary>
    public static async Task<List<string>> InAsync(IJournal journal)
    {
        var (runs, all) = (await journal.ListRunsAsync(null, long.MaxValue, int.MaxValue), new List<object?>());
        foreach (var run in runs)
        {
            all.AddRange([
                run,
                await journal.FindInputAsync(run.Id),
                await journal.FindPlanAsync(run.Id),
                await journal.ListSetpointsAsync(run.Id),
            ]);
        }

        foreach (var id in runs.Select(run => run.SiteId ?? 0).Distinct())
        {
            all.Add(await journal.Control.FindSiteAsync(id));
        }

        return Of(
            new object?[]
            {
                all,
                await journal.ListSetpointsAsync(null),
                (await journal.ListUnitsAsync()).OrderBy(unit => unit.Name),
                (await journal.ListDevicesAsync()).OrderBy(device => device.Name),
                await journal.ListForecastsAsync(DateTimeOffset.UnixEpoch),
                (await journal.ListHistoryAsync(HistoryKind.Measured, DateTimeOffset.UnixEpoch)).OrderBy(series => series.Key),
                (await journal.ListHistoryAsync(HistoryKind.Supplied, DateTimeOffset.UnixEpoch)).OrderBy(series => series.Key),
                await journal.Control.FindDirectivesAsync(),
                (await journal.Control.ListCredentialsAsync(DateTimeOffset.UnixEpoch)).OrderBy(credential => credential.Digest),
                (await journal.Control.ListAuditAsync(withSetpoints: true, long.MaxValue, int.MaxValue)).Where(entry =>
                    entry.Action != "journal.restore"
                ),
                await journal.Events.ListAsync(0, int.MaxValue),
                await journal.Events.ListAlarmsAsync(standingOnly: false, long.MaxValue, int.MaxValue),
            }
        );
    }

    private static IEnumerable<string> Lines(string path, object? value) =>
        value switch
        {
            DateTimeOffset instant => [Invariant($"{path} = {instant.UtcTicks}")],
            TimeZoneInfo zone => [$"{path} = {zone.Id}"],
            null or string or bool or IFormattable => [Invariant($"{path} = {value}")],
            IEnumerable items => items.Cast<object?>().SelectMany((item, index) => Lines(Invariant($"{path}[{index}]"), item)),
            _ => from type in Kinds(value.GetType())
                 from field in type.GetFields(Own)
                 from line in Lines($"{path}.{field.Name.Split('>')[0].TrimStart('<')}", field.GetValue(value))
                 select line,
        };

    private static IEnumerable<Type> Kinds(Type? type) => type is null ? [] : Kinds(type.BaseType).Append(type);
}
