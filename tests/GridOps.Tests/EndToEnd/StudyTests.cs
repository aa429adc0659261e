using System.Xml.Linq;
using Google.Protobuf;
using GridOps.Cli;
using Grpc.Core;

namespace GridOps.Tests.EndToEnd;

public sealed class StudyTests : IDisposable
{
    private const string Odd = "=1+1<script>alert(1)</script>";

    private readonly Scratch _scratch = new();

    public StudyTests() => File.Copy(Repository.PathOf("samples/ieee33/feeder.m"), _scratch.PathOf("feeder.m"));

    private static string Storage => File.ReadAllText(Repository.PathOf("samples/ieee33/storage.yaml"));

    private static string City => File.ReadAllText(Repository.PathOf("samples/city/vpp.yaml"));

    [Theory]
    [InlineData("site-storage", "winter", "curves.csv", 9)]
    [InlineData("build-vpp", "old town", "areas.csv", 8)]
    public async Task A_sample_has_a_real_trade_off_and_a_report_in_which_names_stay_text(
        string command,
        string name,
        string table,
        int figures
    )
    {
        var path = _scratch.Write("study.yaml", (command == "build-vpp" ? City : Storage).Replace($"{name}:", $"\"{Odd}\":"));

        var printed = await Command.RunAsync(
            command,
            path,
            "--json",
            "--report",
            _scratch.PathOf("out/report.html"),
            "--csv",
            _scratch.PathOf("out")
        );

        var front = printed
            .Json.GetProperty("front")
            .EnumerateArray()
            .Select(member => member.GetProperty("objectives").EnumerateArray().Select(value => value.GetDouble()).ToList())
            .ToList();
        var page = XDocument.Load(_scratch.PathOf("out/report.html")).Root!;
        Assert.InRange(front.Count, 5, 200);
        Assert.InRange(printed.Json.GetProperty("chosen").GetInt32(), 0, front.Count - 1);
        Assert.All(front, member => Assert.Single(front, other => other.Zip(member).All(pair => pair.First <= pair.Second)));
        Assert.Equal(figures, page.Descendants("svg").Count());
        Assert.Contains(Odd, page.Value);
        Assert.DoesNotContain(page.Descendants(), each =>
            each.Name == "script" || (each.Attribute("src") ?? each.Attribute("href")) is not null
        );
        Assert.DoesNotContain("NaN", page.ToString());
        Assert.Contains($",'{Odd},", File.ReadAllText(_scratch.PathOf($"out/{table}")));
        Assert.Equal(front.Count + 1, File.ReadAllLines(_scratch.PathOf("out/front.csv")).Length);
    }

    [Fact]
    public async Task The_chosen_plan_goes_into_a_site_file_and_replaces_none()
    {
        string[] args =
        [
            "site-storage",
            _scratch.Write("study.yaml", $"{Storage}search: {{iterations: 10}}"),
            "--json",
            "--assets",
            _scratch.PathOf("assets.yaml"),
        ];

        var (printed, again) = (await Command.RunAsync(args), await Command.RunAsync(args));

        var head =
            "version: 1\nname: x\ntime_zone: UTC\nnetwork: {file: feeder.m}\ngrid: {bus: 1, max_import_mw: 5, buy_price_per_mwh: 1}\n";
        var site = Sites.Read(_scratch.Write("site.yaml", head + File.ReadAllText(_scratch.PathOf("assets.yaml"))));
        var chosen = printed.Json.GetProperty("front")[printed.Json.GetProperty("chosen").GetInt32()].GetProperty("sites").EnumerateArray();
        Assert.NotEmpty(site.Storage);
        Assert.Equal(
            chosen.Select(each => (each.GetProperty("bus").GetInt32(), each.GetProperty("capacityMwh").GetDouble())),
            site.Storage.Select(each => (each.Bus, each.CapacityMwh))
        );
        Assert.Equal(2, again.ExitCode);
    }

    [Theory]
    [InlineData("site-storage", "loss_over_cost: 0.5", "loss_over_cost: 9", "preferences: they contradict each other")]
    [InlineData("site-storage", "{bus: 4,", "{bus: 44,", "candidates[1].bus: the network has no bus 44")]
    [InlineData("site-storage", "load: [.5, ", "load: [", "days.summer.load: must have 24, 48 or 96 values, not 23")]
    [InlineData("site-storage", "file: feeder.m", "file: lost.m", "lost.m: there is no such file")]
    [InlineData("build-vpp", "pv-1: {x_km: 0", "pv-1: {x_km: 9", "pv.pv-1: it lies in no zone")]
    [InlineData("build-vpp", "east_km: 2,", "east_km: 2.5,", "zones.offices: it overlaps the zone old town")]
    [InlineData("build-vpp", "max_power_mw: 3", "max_power_mw: 1.6", "wind.wind-3: its 1.8 MW are more than")]
    [InlineData("build-vpp", "wind_m_per_s", "wind_m_per_z", "day.wind_m_per_s: is required")]
    public async Task Bad_input_names_its_place_and_cause(string command, string before, string after, string expected)
    {
        var printed = await Command.RunAsync(
            command,
            _scratch.Write("study.yaml", (command == "build-vpp" ? City : Storage).Replace(before, after))
        );

        Assert.Equal(2, printed.ExitCode);
        Assert.Contains(expected, printed.Error);
    }

    [Fact]
    public async Task Over_gRPC_a_study_reports_progress_and_one_that_is_cancelled_makes_way_for_the_next()
    {
        await using var service = await Service.StartAsync(Harbour(), Steady(0.3));
        var client = new V1.StudyService.StudyServiceClient(service.Channel);
        using (
            var endless = client.BuildVirtualPlant(
                new() { Files = { Sent($"{City}search: {{bats: 1000, iterations: 100000}}") } },
                cancellationToken: Stop
            )
        )
        {
            Assert.InRange(
                (await endless.ResponseStream.ReadAllAsync(Stop).FirstAsync(update => update.Progress > 0, Stop)).Progress,
                0,
                0.5
            );
        }

        var files = new[] { Sent($"{Storage}search: {{iterations: 10}}"), Service.FileOf(_scratch.PathOf("feeder.m")) };
        using var siting = client.SiteStorage(new() { Files = { files }, WithReport = true }, cancellationToken: Stop);
        using var blocked = client.BuildVirtualPlant(
            new() { Files = { Sent($"{City.Replace("min_resources: 6", "min_resources: 99")}search: {{iterations: 20}}") } },
            cancellationToken: Stop
        );

        var result = (await siting.ResponseStream.ReadAllAsync(Stop).LastAsync(Stop)).Result;
        Assert.Equal(4, result.Scenarios.Count);
        Assert.Equal(result.Scenarios[2].LossMwh, result.Front[result.Chosen].Objectives[0], 1e-3);
        Assert.Equal(("report.html", "storage.yaml"), (result.Report[0].Name, result.Report[^1].Name));
        Assert.Equal([V1.PlantConstraint.ResourceCount], (await blocked.ResponseStream.ReadAllAsync(Stop).LastAsync(Stop)).Result.Blocking);

        static V1.File Sent(string text) => new() { Name = "study.yaml", Content = ByteString.CopyFromUtf8(text) };
    }

    public void Dispose() => _scratch.Dispose();
}
