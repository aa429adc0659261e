using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Domain.Signals;
using GridOps.Modbus;

namespace GridOps.Cli.Commands;

internal static class ScanCommand
{
    /// <summary>The usual one, and those at which makers of inverters and meters put their maps.</summary>
    private static readonly int[] UsualUnits = [1, 126, 240];

    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    public static Command Create()
    {
        var address = new Argument<string>("URL") { Description = "Such as modbus://inverter.local:502." };
        var units = new Option<int[]>("--unit")
        {
            Description = "A unit id to look at. May be repeated. Default: 1, 126 and 240.",
            HelpName = "N",
        };
        var command = new Command("scan", "Find a device's SunSpec models, and print its lines for the site file. Writes nothing.")
        {
            address,
            units,
        };
        return command.Doing(
            async (args, terminal, cancellation) =>
            {
                var url = UrlOf(args.GetRequiredValue(address));
                var asked = args.GetValue(units) is [_, ..] given ? given.Distinct().ToArray() : UsualUnits;
                if (asked.Any(unit => unit is < 0 or > byte.MaxValue))
                {
                    throw new UsageException("--unit: must be from 0 to 255.");
                }

                var (devices, lacks) = await ScanAsync(url, asked, cancellation);
                if (devices.Count == 0)
                {
                    throw new IOException(
                        $"{url.OriginalString}: {string.Join("; ", lacks)}. Name other unit ids with --unit, "
                            + "and see that SunSpec is switched on."
                    );
                }

                lacks.Where(_ => asked != UsualUnits).ToList().ForEach(terminal.Note);
                var lines = SunSpecLines.Of(url, devices);
                var found = devices.Select(each => new
                {
                    each.Unit,
                    each.Maker,
                    each.Product,
                    each.Serial,
                    each.Models,
                });
                return terminal.Show(
                    new
                    {
                        url = url.OriginalString,
                        devices = found,
                        yaml = lines,
                    },
                    console => console.Say(lines)
                );
            }
        );
    }

    private static Uri UrlOf(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url)
        && url is { Scheme: FieldServer.ModbusScheme, Host: not "", UserInfo: "", PathAndQuery: "/", Fragment: "" }
            ? url
            : throw new UsageException("URL: must be an address such as modbus://inverter.local:502.");

    /// <summary>Each unit has a connection of its own, since some devices hang up on a unit id that is not theirs.</summary>
    private static async Task<(List<SunSpecDevice> Devices, List<string> Lacks)> ScanAsync(
        Uri url,
        int[] units,
        CancellationToken cancellation
    )
    {
        var devices = new List<SunSpecDevice>();
        var lacks = new List<string>();
        foreach (var unit in units)
        {
            try
            {
                await using var client = await ModbusClient.ConnectAsync(url, Timeout, TimeSpan.Zero, cancellation);
                var found = await new SunSpecScan(client, (byte)unit).RunAsync(cancellation);
                lacks.AddRange(found.Count == 0 ? [Invariant($"unit {unit} has no SunSpec map")] : []);

                // Many devices answer to any unit id.
                devices.AddRange(
                    found.Where(each => units != UsualUnits || !devices.Exists(known => known.Unit != unit && IsSame(known, each)))
                );
            }
            catch (IOException error)
            {
                lacks.Add(error.Message);
            }
        }

        return (devices, [.. lacks.Distinct()]);
    }

    private static bool IsSame(SunSpecDevice one, SunSpecDevice other) =>
        one.Serial == other.Serial && one.Models.SequenceEqual(other.Models);
}
