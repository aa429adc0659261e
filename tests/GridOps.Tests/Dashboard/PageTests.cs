using System.Numerics;
using GridOps.Cli;
using GridOps.Dashboard;
using GridOps.Dashboard.Charts;
using GridOps.Domain.Networks;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;
using Microsoft.Playwright;

namespace GridOps.Tests.Dashboard;

public sealed class PageTests
{
    private const string Script = "<script>document.title='run'</script>";

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task An_operator_signs_in_by_link_and_works_the_plant_by_keyboard_with_confirmation()
    {
        await using var service = await Service.StartAsync(
            Rig.Changeover() with
            {
                TimeZone = Island().TimeZone,
                SolveLimits = new() { Gap = 0.1 },
            },
            Steady(0.3)
        );
        await using var browser = await Browser.OpenAsync($"{service.Api.WebUrl}#token={await service.TokenAsync("ana", Role.Operator)}");
        var (page, loop) = (browser.Page, service.Loop);
        await browser.SeesAsync("#now", "2026-01-15 05:00:00");
        Assert.DoesNotContain("token", page.Url);

        await page.GetByRole(AriaRole.Button, new() { Name = "Hold" }).PressAsync("Enter");
        await page.Keyboard.PressAsync("Enter");
        await page.Locator("#confirm").WaitForAsync(new() { State = WaitForSelectorState.Hidden });
        Assert.Null(loop.Directives.Hold);
        await browser.ConfirmAsync("Hold");
        await browser.SeesAsync("#held", "HOLD by ana since 05:00");
        await browser.ConfirmAsync("Release hold");
        await browser.ConfirmAsync("Supervised");
        await page.Locator(".notice a").PressAsync("Enter");
        await browser.ConfirmAsync("Approve");
        await Eventually(() => loop.Directives.Approved.Count > 0, "the plan is approved");

        await page.GetByRole(AriaRole.Link, new() { Name = "Assets" }).PressAsync("Enter");
        await page.Locator("[name=setpoint]")
            .SelectOptionAsync(new SelectOptionValue { Label = "battery: power (-0.30 MW to 0.30 MW; below 0 charges)" });
        await page.Locator("#overrides [name=value]").FillAsync("0.4");
        await service.PassAsync(Minutes(1));
        await browser.SeesAsync("#now", "05:01:00");
        await browser.ConfirmAsync("Override");
        await browser.SeesAsync("#refusal", "The value must be from -0.3");
        await page.Keyboard.PressAsync("Escape");
        await page.Locator("#overrides [name=value]").FillAsync("0.1");
        await browser.ConfirmAsync("Override");
        await browser.SeesAsync("#overrides tr", "until 06:01");
        await page.Locator("[name=outage]").SelectOptionAsync(new SelectOptionValue { Label = "genset-1" });
        await page.Locator("#outages [name=endTime]").FillAsync("2026-01-15T09:30");
        await browser.ConfirmAsync("Add outage");
        await browser.SeesAsync("#outages tr", "05:01 to 09:30");
        Assert.Equal(Noon + Hours(4.5), loop.Directives.Outages.Single().Until);

        service.Plant.Trip("genset-2");
        await service.PassAsync(Minutes(1));
        await page.GetByRole(AriaRole.Link, new() { Name = "Alarms", Exact = true }).PressAsync("Enter");
        await browser.SeesAsync("#standing tr", "stopped without being told to");
        await browser.ConfirmAsync("Acknowledge all");
        await browser.SeesAsync("#standing tr", "acknowledged by ana");
        await page.Locator("#sign-out").PressAsync("Enter");
        await browser.SeesAsync("h2", "Sign in");
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task A_small_site_is_shown_in_kW_and_what_is_typed_there_is_kW_too()
    {
        var site = Works.SiteOf($"{Works.Yaml}units: {{genset: {{max_kw: 80, cost: {{linear_per_kwh: 0.4}}}}}}");
        await using var service = await Service.StartAsync(site, Steady(0.1125, pv: 0.1));
        await using var browser = await Browser.OpenAsync($"{service.Api.WebUrl}#token={service.Token}");
        var page = browser.Page;
        await browser.SeesAsync("tr.total", "45.0 kW");

        await page.GetByRole(AriaRole.Link, new() { Name = "Assets" }).PressAsync("Enter");
        await page.Locator("[name=setpoint]").SelectOptionAsync(new SelectOptionValue { Label = "roof: power limit (0.0 kW to 200.0 kW)" });
        await page.Locator("#overrides [name=value]").FillAsync("0.15");
        await browser.ConfirmAsync("Override");
        await page.Locator("[name=setpoint]").SelectOptionAsync(new SelectOptionValue { Label = "genset: run command (0 stop, 1 run)" });
        await page.Locator("#overrides [name=value]").FillAsync("1");
        await browser.ConfirmAsync("Override");
        await browser.SeesAsync("#overrides tr", "run command: run");
        await page.Locator("[name=outage]").SelectOptionAsync(new SelectOptionValue { Label = "genset" });
        await page.Locator("#outages [name=endTime]").FillAsync("2026-01-15T19:30");
        await page.Locator("[name=maxPowerMw]").FillAsync("40");
        await browser.ConfirmAsync("Add outage");
        await browser.SeesAsync("#outages tr", "derated to 40.0 kW");
        await page.GetByRole(AriaRole.Link, new() { Name = "Plan", Exact = true }).PressAsync("Enter");
        await browser.SeesAsync("#summary", " EUR for");

        Assert.Equal([0.00015, 1], service.Loop.Directives.Overrides.Select(each => each.Setpoint.Value).Order());
        Assert.Equal(0.04, service.Loop.Directives.Outages.Single().MaxPowerMw);
        Assert.DoesNotContain("MW", await page.Locator("main").InnerTextAsync());
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task An_operator_books_a_limit_and_a_charge_and_enters_a_peak()
    {
        await using var service = await Service.StartAsync(Sites.Read(Repository.PathOf("samples/factory")), Steady(0.3));
        await using var browser = await Browser.OpenAsync($"{service.Api.WebUrl}#token={service.Token}");
        var page = browser.Page;
        await page.GetByRole(AriaRole.Link, new() { Name = "Assets", Exact = true }).PressAsync("Enter");
        var (limit, charge) = (page.Locator("form:has([name=limit])"), page.Locator("form:has([name=store])"));

        await limit.Locator("[name=value]").FillAsync("250");
        await limit.Locator("[name=endTime]").FillAsync("2026-01-15T19:30");
        await browser.ConfirmAsync("Book limit");
        await browser.SeesAsync("#bookings tr", "import limit of 250.0 kW");
        await charge.Locator("[name=value]").FillAsync("85");
        await charge.Locator("[name=startTime]").FillAsync("2026-01-15T18:00");
        await browser.ConfirmAsync("Book charge");
        await browser.SeesAsync("#bookings tr", "by 18:00");
        await page.Locator("[name=peakMw]").FillAsync("310");
        await page.Locator("[name=month]").FillAsync("2026-01");
        await browser.ConfirmAsync("Enter peak");
        await browser.SeesAsync("#demand-charges tr", "2,945.00 EUR");

        Assert.Equal([0.25, 0.85], service.Loop.Directives.Bookings.Select(each => each.Booking.Value));
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task A_slow_answer_is_not_taken_for_that_of_the_command_now_in_the_dialog()
    {
        await using var service = await Service.StartAsync(Harbour(), Steady(0.3));
        await using var browser = await Browser.OpenAsync($"{service.Api.WebUrl}#token={service.Token}");
        var (page, open) = (browser.Page, new TaskCompletionSource<bool>());
        var blocking = service.Loop.Desk.WritingAsync(() => open.Task);
        await page.GetByRole(AriaRole.Button, new() { Name = "Supervised" }).PressAsync("Enter");
        await page.Locator("#send").PressAsync("Enter");
        await page.Locator("#cancel").PressAsync("Enter");
        await page.GetByRole(AriaRole.Button, new() { Name = "Hold" }).PressAsync("Enter");

        open.SetResult(true);
        await blocking;

        await browser.SeesAsync("#done", "Supervised: done.");
        Assert.True(await page.Locator("#send").IsVisibleAsync() && await page.Locator("#send").IsEnabledAsync());
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task Every_screen_fits_keeps_names_as_text_and_shows_stale_values_and_a_lost_connection()
    {
        var site = Island() with
        {
            Name = Script,
            Units =
            [
                .. Island()
                    .Units.Select(
                        (unit, index) =>
                            unit with
                            {
                                Name =
                                    index == 0 ? Script
                                    : index == 1 ? "=1+1"
                                    : unit.Name,
                            }
                    ),
            ],
            Servers = [],
            Tags = [],
            SolveLimits = new() { Gap = 0.1 },
        };
        var service = await Service.StartAsync(site, Steady(0.5, pv: 0.2, wind: 0.3));
        await using var browser = await Browser.OpenAsync($"{service.Api.WebUrl}plan");
        var page = browser.Page;
        await using (service)
        {
            await new PlantCommands(service.Loop).OverrideAsync(
                new Order("ana") { Reason = $"@{Script}" },
                new(new("=1+1", Quantity.RunCommand), 1),
                Hours(1)
            );
            service.Loop.Events.Track(Severity.Warning, EventKind.TagFault, "=1+1", Script);
            await service.PassAsync(Minutes(2));
            await page.Locator("input").FillAsync(await service.TokenAsync("wall", Role.Viewer));
            await page.Keyboard.PressAsync("Enter");
            await browser.SeesAsync("#charts", Script);
            foreach (var (width, (path, title, _)) in new[] { 1280, 3840 }.SelectMany(_ => Pages.Screens, ValueTuple.Create))
            {
                await page.SetViewportSizeAsync(width, width * 9 / 16);
                await page.GotoAsync(new Uri(service.Api.WebUrl, path).ToString());
                Assert.Equal(
                    ($"{title} · {Script}", 1, 0),
                    (
                        await page.TitleAsync(),
                        await page.Locator("script").CountAsync(),
                        await page.Locator("#live form.command").CountAsync()
                    )
                );
                Assert.True(await page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{title} is too wide.");
            }

            await page.GotoAsync($"{service.Api.WebUrl}audit");
            var download = await page.RunAndWaitForDownloadAsync(() => page.GetByText("Export as CSV").ClickAsync());
            Assert.Contains(
                $",ana,override set,'=1+1.run_command,run until 2026-01-15 06:00,'@{Script},,",
                await File.ReadAllTextAsync(await download.PathAsync(), Stop)
            );
            await page.GotoAsync($"{service.Api.WebUrl}network");
            await browser.SeesAsync("#bus-18", Invariant($"{service.Loop.Observed!.Flow!.Voltages[17].VmPu:0.000}"));
            Assert.Empty(await browser.ViolationsAsync());
            var drawn = (await page.Locator("#one-line").BoundingBoxAsync())!.Width;
            await page.GetByRole(AriaRole.Button, new() { Name = "Zoom in" }).ClickAsync();
            Assert.Equal(1.25 * drawn, (await page.Locator("#one-line").BoundingBoxAsync())!.Width, 1.0);
            await page.Locator("#buses").GetByRole(AriaRole.Link, new() { Name = "Bus" }).ClickAsync();
            await page.GetByRole(AriaRole.Link, new() { Name = "Bus ▲" }).ClickAsync();
            await browser.SeesAsync("#buses tbody tr:first-child td:first-child", "33");

            await page.GotoAsync(service.Api.WebUrl.ToString());
            Assert.Equal(0, await page.Locator(".stale").CountAsync());
            await StarveAsync(service);
            await browser.SeesAsync("tr:has-text('battery, stored') .stale:has(s)", "stale");
            await browser.SeesAsync("#links", "1 link down");
        }

        await browser.SeesAsync("#lost", "NO CONNECTION");
        Assert.True(await page.EvaluateAsync<bool>("document.getElementById('live').inert"));
    }

    [Fact]
    public void No_two_buses_of_any_feeder_are_drawn_in_one_place()
    {
        var random = new Random(1);
        for (var round = 0; round < 200; round++)
        {
            var ids = Enumerable.Range(1, random.Next(1, 60)).ToList();
            var lines = ids.Skip(1)
                .Select(id => new Branch(random.Next(Math.Max(1, id - 1 - (round % 9)), id), id, 1, 1, InService: random.Next(20) > 0));
            var layout = new OneLineLayout(
                Harbour() with
                {
                    Network = new Network { Buses = ids.ConvertAll(id => new Bus(id, 0.9, 1.1)), Branches = [.. lines] },
                }
            );

            Assert.Distinct(ids.Select(id => layout[id]));
        }
    }

    [Fact]
    public void In_a_meshed_network_no_bus_is_drawn_on_another_or_on_a_line_that_is_not_its_own()
    {
        var random = new Random(2);
        for (var round = 0; round < 20; round++)
        {
            var ids = Enumerable.Range(1, random.Next(10, 60)).ToList();
            var lines = ids.Skip(1)
                .Concat(ids.Skip(5).Where(id => id % 2 == 0))
                .Select(id => new Branch(random.Next(Math.Max(1, id - 8), id), id, 1, 1))
                .ToList();
            var layout = MeshLayout.For(new Network { Buses = ids.ConvertAll(id => new Bus(id, 0.9, 1.1)), Branches = lines })!;

            Assert.All(ids, id => Assert.True(ids.Except([id]).Min(other => Vector2.Distance(layout[id], layout[other])) > 0.5));
            var nearest =
                from line in lines
                from id in ids.Except([line.FromBus, line.ToBus])
                from share in Enumerable.Range(0, 41)
                select Vector2.Distance(layout[id], Vector2.Lerp(layout[line.FromBus], layout[line.ToBus], share / 40f));
            Assert.True(nearest.Min() > 0.1);
        }
    }

    private static async Task StarveAsync(Service service)
    {
        await service.Run.Servers.DisposeAsync();
        await Eventually(() => !service.Loop.Telemetry.Links()[0].IsUp, "the link is down");
        ((GridOps.Simulation.SimulationClock)service.Loop.Clock).MoveTo(service.Now + Minutes(5));
    }
}
