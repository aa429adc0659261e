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
        var display = servers.Site.Display;
        (string Key, string Label, double? Value, Func<double, string> Text)[] figures =
        [
            ("plans", "Plans", plans, Count),
            ("measurementsReceived", "Measurements received", servers.MeasurementsSent, Count),
            ("setpointsWritten", "Setpoints written", servers.SetpointsWritten, Count),
            ("writesFencedOut", "Writes fenced out", servers.FencedOut, Count),
            ("cost", $"Cost{(display.Currency is { } currency ? $", {currency}" : "")}", account.Cost, cost => Invariant($"{cost:N2}")),
            ("servedMwh", $"Served, {display.EnergyUnit}", account.ServedMwh, Energy),
            ("unservedMwh", $"Unserved, {display.EnergyUnit}", account.UnservedMwh, Energy),
            ("curtailedMwh", $"Curtailed, {display.EnergyUnit}", account.CurtailedMwh, Energy),
            ("lossMwh", $"Losses, {display.EnergyUnit}", account.LossMwh, Energy),
            ("voltageViolations", "Voltage violations", account.VoltageViolations, Count),
            ("starts", "Starts", account.Starts, Count),
            ("tapOperations", "Tap and capacitor steps", account.TapOperations, Count),
        ];
        var known = figures.Where(figure => figure.Value is not null).ToList();
        var rows = known.Select(figure => new[] { figure.Label, figure.Text(figure.Value ?? 0) });
        return terminal.Show(known.ToDictionary(figure => figure.Key, figure => figure.Value), console =>
            console.Write(Tables.Of(rows, "As the plant saw it", ">"))
        );

        static string Count(double count) => Invariant($"{count:N0}");

        string Energy(double mwh) => display.Figure(mwh, "N3");
    }
}
