using GridOps.Cli.Output;
using GridOps.SimulatedPlant;

namespace GridOps.Cli.Demo;

/// <summary>The result of a simulation, as the plant saw it.</summary>
internal static class AccountReport
{
    /// <param name="terminal">Where to show it.</param>
    /// <param name="servers">The plant.</param>
    /// <param name="plans">Null where the loop ran in another process.</param>
    public static ExitCode Show(Terminal terminal, PlantServers servers, int? plans)
    {
        var account = servers.Plant.Account;
        (string Key, string Label, double? Value, string Format)[] figures =
        [
            ("plans", "Plans", plans, "N0"),
            ("measurementsReceived", "Measurements received", servers.MeasurementsSent, "N0"),
            ("setpointsWritten", "Setpoints written", servers.SetpointsWritten, "N0"),
            ("writesFencedOut", "Writes fenced out", servers.FencedOut, "N0"),
            ("cost", "Cost", account.Cost, "N2"),
            ("servedMwh", "Served, MWh", account.ServedMwh, "N3"),
            ("unservedMwh", "Unserved, MWh", account.UnservedMwh, "N3"),
            ("curtailedMwh", "Curtailed, MWh", account.CurtailedMwh, "N3"),
            ("lossMwh", "Losses, MWh", account.LossMwh, "N3"),
            ("voltageViolations", "Voltage violations", account.VoltageViolations, "N0"),
            ("starts", "Starts", account.Starts, "N0"),
            ("tapOperations", "Tap and capacitor steps", account.TapOperations, "N0"),
        ];
        var known = figures.Where(figure => figure.Value is not null).ToList();
        var rows = known.Select(figure =>
            new[] { figure.Label, figure.Value?.ToString(figure.Format, System.Globalization.CultureInfo.InvariantCulture) ?? "" }
        );
        return terminal.Show(known.ToDictionary(figure => figure.Key, figure => figure.Value), console =>
            console.Write(Tables.Of(rows, "As the plant saw it", ">"))
        );
    }
}
