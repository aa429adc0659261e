using System.Runtime.InteropServices;

namespace GridOps.Tests.Production;

[Trait(Lane.Key, Lane.Full)]
public sealed class InstallTests
{
    [Fact]
    public async Task The_packed_tool_installs_outside_the_checkout_and_runs_the_demo_and_a_new_site_from_any_folder()
    {
        using var scratch = new Scratch();
        var (feed, tool, elsewhere) = (
            scratch.PathOf("feed"),
            scratch.PathOf("tools/gridops"),
            Directory.CreateDirectory(scratch.PathOf("my plant")).FullName
        );

        // It packs the build under test, which has this platform's solver alone.
        var (configuration, platform) = (
            new DirectoryInfo(AppContext.BaseDirectory).Name,
            $"{(OperatingSystem.IsMacOS() ? "osx" : "linux")}-{RuntimeInformation.OSArchitecture}"
        );
        await Programs.RunAsync(
            "dotnet",
            "pack",
            Repository.PathOf("src/GridOps.Cli"),
            "--no-build",
            "-c",
            configuration,
            "-o",
            feed,
            "--disable-build-servers",
            $"-p:HighsRuntimes={platform.ToLowerInvariant()}"
        );
        await Programs.RunAsync("dotnet", "tool", "install", "GridOps", "--tool-path", Path.GetDirectoryName(tool)!, "--source", feed);
        Assert.InRange(new FileInfo(Assert.Single(Directory.GetFiles(feed))).Length, 1e6, 60e6);

        await using (var demo = Run("demo", "--speed", "1", "--past-days", "0"))
        {
            await using var browser = await Browser.OpenAsync((await demo.LineAsync("Control room:")).Split(' ')[^1]);
            await browser.SeesAsync("#mode", "Automatic");
            await browser.SeesAsync("main", "diesel-a");
        }

        await using var init = Run("init", "harbour", "--json");
        Assert.Equal(0, await init.ExitAsync());
        var (token, site) = (
            new Command(0, string.Join('\n', init.Output), "").Json.GetProperty("token").GetString(),
            Path.Combine(elsewhere, "harbour/site.yaml")
        );
        await File.WriteAllTextAsync(
            site,
            (await File.ReadAllTextAsync(site, Stop)).Replace("4840", Invariant($"{Loopback.FreePort()}")),
            Stop
        );
        await using var plant = Run("simulate", "harbour");
        await plant.LineAsync("Simulating");
        await using var check = Run("check", "harbour");
        Assert.Equal(0, await check.ExitAsync());
        await using var serve = Run("serve", "harbour", "--listen", "127.0.0.1:0");
        using var http = Service.Http(new Uri((await serve.LineAsync("Page and JSON at")).Split(' ')[^1]), token);
        await Eventually(async () => (await http.GetStringAsync("/v1/setpoints", Stop)).Contains("ADVISED"), "it advises setpoints");
        Assert.Equal(0, await serve.TerminateAsync());

        Child Run(params string[] args) =>
            new(
                tool,
                args,
                elsewhere,
                ("DOTNET_ROOT", Path.GetFullPath("../../..", RuntimeEnvironment.GetRuntimeDirectory())),
                ("TMPDIR", scratch.Folder)
            );
    }
}
