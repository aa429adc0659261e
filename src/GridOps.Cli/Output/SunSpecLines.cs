using GridOps.Domain.Signals;
using GridOps.Modbus;

namespace GridOps.Cli.Output;

/// <summary>
/// The part of a site file for the devices that a scan has found. What a device does not say is left for a person to fill in.
/// </summary>
internal static class SunSpecLines
{
    private const string Server = "sunspec";

    private static readonly int[] Stores = [124, 713, 802];

    public static string Of(Uri url, IReadOnlyList<SunSpecDevice> devices)
    {
        List<string> lines = ["servers:", $"  {Server}: {{url: \"{url.GetLeftPart(UriPartial.Authority)}\"}}  # Modbus has no security"];
        foreach (var section in devices.GroupBy(SectionOf).OrderBy(each => each.Key is null))
        {
            lines.AddRange(section.Key is null ? [] : [$"{section.Key}:"]);
            lines.AddRange(section.SelectMany((device, index) => LinesOf(device, section.Key, index + 1)));
        }

        return string.Join('\n', lines);
    }

    private static string? SectionOf(SunSpecDevice device)
    {
        var ids = device.Values.Keys.Select(key => key.Model).ToList();
        return ids.Intersect(Stores).Any() ? "storage"
            : ids.Exists(id => id is < 200 or 701) ? "pv"
            : ids.Exists(id => id is > 200 and < 300) ? "loads"
            : null;
    }

    private static IEnumerable<string> LinesOf(SunSpecDevice device, string? section, int number)
    {
        var used = device.Models.Where(model => IsOfUse(device, model.Id)).DistinctBy(model => model.Id).ToList();
        var others = device.Models.Except(used).Select(model => model.Id).Where(id => id != 1).ToList();
        yield return Invariant($"  # {device.Maker} {device.Product}, serial {device.Serial}, unit {device.Unit}.")
            + (others.Count == 0 ? "" : $" Models not used: {string.Join(", ", others)}.");
        if (section is null)
        {
            yield break;
        }

        var powerW = ValueOf(device, "WMaxRtg", "WRtg");
        (string Name, string[] Ratings) asset = section switch
        {
            "storage" => ("battery", [
                Kilo("capacity_kwh", ValueOf(device, "WHRtg")),
                Kilo("max_charge_kw", ValueOf(device, "WChaRteMax", "WChaMax") ?? powerW),
                Kilo("max_discharge_kw", ValueOf(device, "WDisChaRteMax", "WChaMax") ?? powerW),
            ]),
            "pv" => ("inverter", [Kilo("rated_kw", powerW)]),
            _ => ("meter", [$"{Kilo("peak_kw", null)}. For the grid's meter, put the next three lines under grid instead"]),
        };
        yield return Invariant($"  {asset.Name}-{number}:");
        foreach (var rating in asset.Ratings)
        {
            yield return $"    {rating}";
        }

        var hasTimers = device.Values.Keys.Any(key => key.Name.EndsWith("RvrtTms", StringComparison.Ordinal));
        var models = string.Join(", ", used.Select(model => Invariant($"[{model.Id}, {model.Address}]")));
        yield return $"    server: {Server}";
        yield return Invariant($"    unit: {device.Unit}");
        yield return section == "loads" || hasTimers
            ? $"    sunspec: {{models: [{models}]}}"
            : $"    sunspec: {{models: [{models}], revert_timers: false}}  # It keeps its last setpoint if GridOps goes quiet";
        if (section == "storage" && device.Values.ContainsKey((124, "WChaMax")) && !used.Exists(model => model.Id == 704))
        {
            yield return "    # If PV feeds this inverter too, its power is that of both. "
                + "Then give the battery's power_kw a tag of its own.";
        }
    }

    /// <summary>A model that has nothing but a control which the device does not implement would hide an older one that works.</summary>
    private static bool IsOfUse(SunSpecDevice device, int id) =>
        id == 704
            ? device.Values.ContainsKey((id, SectionOf(device) == "storage" ? "WSet" : "WMaxLimPct"))
            : SunSpec.Models.ContainsKey(id) && device.Values.Keys.Any(key => key.Model == id);

    private static double? ValueOf(SunSpecDevice device, params string[] names) =>
        names
            .SelectMany(name => device.Values.Where(each => each.Key.Name == name && each.Value > 0))
            .Select(each => (double?)each.Value)
            .FirstOrDefault();

    private static string Kilo(string key, double? value) =>
        value is { } known ? Invariant($"{key}: {known / 1000:0.###}") : $"{key}:  # Fill this in";
}
