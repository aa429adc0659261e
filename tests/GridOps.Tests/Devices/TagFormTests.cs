using GridOps.Cli;
using GridOps.Files;
using GridOps.Persistence;

namespace GridOps.Tests.Devices;

/// <summary>What the site file's reader makes of forms and profiles.</summary>
public sealed class TagFormTests : IDisposable
{
    private static readonly string Devices = File.ReadAllText(Repository.PathOf("tests/cases/devices/site.yaml"));

    private readonly Scratch _scratch = new();

    [Fact]
    public void A_profile_gives_each_asset_its_own_unit_and_registers()
    {
        var points = Sites.Read(_scratch.Write("site.yaml", Devices)).Tags.Where(tag => tag.Signal.Quantity == Quantity.PowerMw).Take(3);

        Assert.Equal(["input:2", "input:102 of unit 2", "ns=2;s=Gen3.Meter[1]"], points.Select(tag => $"{tag.Shape.Terms[0]}"));
    }

    [Fact]
    public async Task Forms_come_back_whole_from_the_journal()
    {
        var site = Sites.Read(_scratch.Write("site.yaml", Devices));
        using var journal = SqlJournal.Scratch();
        var id = await journal.Control.SaveSiteAsync(site, (_, _) =>
            new(Noon, GridOps.Operations.Commands.Order.SiteFile, "site.load", "", "")
        );

        var stored = await journal.Control.FindSiteAsync(id);

        Assert.Equal(site.Tags, stored!.Tags);
        Assert.Equal(site.Servers, stored.Servers);
    }

    [Theory]
    [InlineData("\"discrete:4\"", "\"40001\"", "Register 40001 is holding:0")]
    [InlineData("\"holding:7\", bit: 3", "\"input:7\", bit: 3", "can only be read")]
    [InlineData("\"holding:7\", bit: 3", "\"holding:7\", bit: 16", "from 0 to 15")]
    [InlineData(", false_when: [9]", "", "true_when and false_when go together")]
    [InlineData("false_when: [9]", "false_when: [3, 9]", "names one raw value twice")]
    [InlineData("value: 22, pulse", "value: 11, pulse", "is the same as start")]
    [InlineData(", unit: 2, register_offset: 100", "", "a setpoint needs one of its own")]
    [InlineData("before: [{node: \"coil:0\"}]", "before: [{node: \"holding:0\"}]", "gen-1.run_command has this node too")]
    [InlineData("device: controller}", "device: controler}", "controller")]
    [InlineData("[124, 40150]", "[160, 40150]", "model 160, which GridOps does not use")]
    [InlineData("max_gap: 4", "security: none", "Modbus has none")]
    [InlineData("[uri_mismatch]", "[anything]", "sha1_certificate")]
    public void A_slip_is_named_with_its_line(string right, string wrong, string cause)
    {
        var error = Assert.Throws<BadInputException>(() => Sites.Read(_scratch.Write("site.yaml", Devices.Replace(right, wrong))));

        Assert.Contains(cause, error.Message);
        Assert.All(error.Errors, each => Assert.True(each.Line > 0));
    }

    [Fact]
    public void A_damaged_file_is_refused_or_gives_a_site_that_links_can_be_made_for()
    {
        var random = new Random(2026);
        var words = System.Text.RegularExpressions.Regex.Split(Devices, @"(\w+)");
        string[] others =
        [
            "none",
            "0",
            "-1",
            "65535",
            "99999",
            "1e99",
            "true",
            "[]",
            "{}",
            "coil",
            "input",
            "float64",
            "pulse",
            "bit",
            "sum",
            "node",
            "scada",
            "plc",
        ];
        var refused = 0;
        for (var count = 0; count < Lane.Cases(600); count++)
        {
            var damaged = words.ToArray();
            damaged[1 + (2 * random.Next(words.Length / 2))] = others[random.Next(others.Length)];
            try
            {
                var site = Sites.Read(_scratch.Write("site.yaml", string.Concat(damaged)));
                Sites.LinkTo(site, TimeProvider.System);
                _ = GridOps.Modbus.ModbusDriver.Misfits(site).Count();
            }
            catch (BadInputException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, Lane.Cases(300), Lane.Cases(590));
    }

    public void Dispose() => _scratch.Dispose();
}
