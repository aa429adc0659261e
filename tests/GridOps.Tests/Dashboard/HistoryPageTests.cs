using GridOps.Dashboard;
using GridOps.Operations.Commands;
using Microsoft.Playwright;

namespace GridOps.Tests.Dashboard;

[Trait(Lane.Key, Lane.Full)]
public sealed class HistoryPageTests
{
    [Fact]
    public async Task An_operator_reads_a_trend_zooms_and_follows_a_trip_to_its_run_and_a_what_if()
    {
        await using var service = await Service.StartAsync(Rig.Changeover(), Steady(0.3));
        await service.PassAsync(Minutes(30));
        service.Plant.Trip("genset-2");
        await service.PassAsync(Minutes(50));
        await using var browser = await Browser.OpenAsync($"{service.Api.WebUrl}trends?hours=1#token={service.Token}");
        var page = browser.Page;

        await page.Locator("summary").ClickAsync();
        await page.GetByLabel("genset-1: run command").CheckAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Show" }).ClickAsync();
        await browser.SeesAsync(".legend", "genset-1: run command");
        await page.Locator(".trend-chart").First.PressAsync("End");
        await browser.SeesAsync("#readout", "2026-01-15 13:19:00");
        await browser.SeesAsync("#readout", "site: demand: 0.33 MW");

        var paper = (await page.Locator(".paper").First.BoundingBoxAsync())!;
        await page.Mouse.MoveAsync(paper.X + (paper.Width * 5.5f / 60), paper.Y + 20);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(paper.X + (paper.Width * 14.5f / 60), paper.Y + 20);
        await page.Mouse.UpAsync();
        await page.Locator("[name=from][value='2026-01-15T12:25']").WaitForAsync();
        var download = await page.RunAndWaitForDownloadAsync(() => page.GetByText("Export as CSV").ClickAsync());
        var rows = await File.ReadAllLinesAsync(await download.PathAsync(), Stop);
        Assert.Equal((11, "2026-01-15 12:34:00"), (rows.Length, rows[^1][..19]));

        await page.GetByRole(AriaRole.Link, new() { Name = "Timeline" }).ClickAsync();
        await page.Locator("tr:has-text('unit tripped') a").Last.ClickAsync();
        await page.Locator("tr:has-text('intraday'):has-text('trip') a").First.ClickAsync();
        await browser.SeesAsync("#why li", "genset-2: not available");
        await page.Locator("[name=demandScale]").FillAsync("300");
        await page.GetByRole(AriaRole.Button, new() { Name = "Try it" }).ClickAsync();
        await browser.SeesAsync("#answer", "The result differs from the run's.");
        await page.GetByRole(AriaRole.Link, new() { Name = "Reports" }).ClickAsync();
        await browser.SeesAsync("#verdict", "the best simple controller");
    }

    [Fact]
    public async Task On_a_phone_an_operator_shelves_an_alarm_and_edits_an_outage_and_every_screen_passes_axe()
    {
        await using var service = await Service.StartAsync(Rig.Changeover(), Steady(0.7));
        var commands = new PlantCommands(service.Loop);
        await commands.AddOutageAsync(Rig.Ana, "battery", Noon + Hours(30), Noon + Hours(31), 0);
        await service.PassAsync(Minutes(10));
        service.Plant.Trip("genset-1");
        await commands.SetModeAsync(Rig.Ana, ControlMode.Supervised);
        await service.PassAsync(Minutes(10));
        await using var browser = await Browser.OpenAsync($"{service.Api.WebUrl}alarms#token={service.Token}");
        var page = browser.Page;
        await page.SetViewportSizeAsync(360, 740);

        await page.Locator("[name=alarm]").SelectOptionAsync(new SelectOptionValue { Label = "genset-1: unit tripped" });
        await browser.ConfirmAsync("Shelve");
        await browser.SeesAsync("#shelves tr", "unit tripped, until 20:20");
        await page.GotoAsync($"{service.Api.WebUrl}assets");
        await page.GetByRole(AriaRole.Link, new() { Name = "Edit" }).ClickAsync();
        await page.Locator("#edit-outage [name=startTime]").FillAsync("2025-01-16T18:00");
        await browser.ConfirmAsync("Change outage");
        await browser.SeesAsync("#refusal", "Is this right? It begins 364 d ago");
        Assert.Empty(await browser.ViolationsAsync());
        await page.GetByRole(AriaRole.Button, new() { Name = "Book it anyway" }).ClickAsync();
        await browser.SeesAsync("#outages tr", "2025-01-16 18:00 to 2026-01-16 19:00");

        foreach (var path in Pages.Screens.Select(screen => screen.Path).Concat(["/runs?id=3", "/trends?from=never"]))
        {
            await page.GotoAsync(new Uri(service.Api.WebUrl, path).ToString());
            Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{path} is too wide.");
            Assert.Equal([path], [path, .. await browser.ViolationsAsync()]);
        }
    }
}
