using GridOps.Interop.Campaigns;
using GridOps.Simulation.Faults;

namespace GridOps.Tests.Safety;

/// <summary>A small simulated island at noon. Its big unit carries about 0.7 MW alone, and every load has a meter.</summary>
internal static class Skerry
{
    public static Site Site { get; } =
        Rig.FullyTagged(
            Harbour() with
            {
                Units =
                [
                    Genset("big", 0.2, 0.9, 200, 20) with
                    {
                        StartDelay = Seconds(30),
                    },
                    Genset("small", 0.1, 0.8, 300, 60) with
                    {
                        StartDelay = Seconds(20),
                    },
                ],
                Storage = [],
                Loads =
                [
                    new() { Name = "town", PeakMw = 0.8 },
                    new()
                    {
                        Name = "pumps",
                        PeakMw = 0.3,
                        ShedPriority = 1,
                    },
                ],
                FrequencyMeters = [new() { Name = "hertz", NominalHz = 50 }],
                Safeguards = new(),
                SimulatedNoise = 0.003,
                SolveLimits = new() { Gap = 0.1 },
            }
        );

    public static Site WithBattery { get; } =
        Rig.FullyTagged(Site with { Storage = [Battery(0.5, 0.3) with { MinSoc = 0.1, MaxSoc = 0.9 }] });

    public static Campaign With(params Fault[] faults) => new(Site, Noon, Minutes(8), new FaultPlan(faults, 1));

    /// <summary>With faults as <c>--fault</c> takes them.</summary>
    public static Task<Trace> RunAsync(Site site, TimeSpan length, params string[] faults) =>
        new Campaign(site, Noon, length, new FaultPlan([.. faults.Select(text => Cli.Demo.FaultText.Parse(text, site))], 1)).RunAsync(Stop);

    /// <summary>The starts, stops, sheddings and restorations, by the plant's own record of its setpoints.</summary>
    public static IEnumerable<string> Switchings(this Trace trace) =>
        from pair in trace.Steps.Zip(trace.Steps.Skip(1), (before, after) => (Before: before.Values, After: after.Values))
        from each in pair.After
        where each.Key.Quantity.IsSetpoint() && each.Key.Quantity.IsFlag() && each.Value != pair.Before[each.Key]
        select Invariant($"{each.Key}={each.Value}");

    public static IEnumerable<string> AlarmSubjects(this Trace trace) => trace.Alarms.Select(alarm => alarm.Subject).Distinct();
}
