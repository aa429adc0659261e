using Microsoft.Playwright;

namespace GridOps.Tests.Support;

/// <summary>
/// The system's Chromium, in a zone far from any site's. A test fails on any error of a script, and any request to another host.
/// </summary>
internal sealed class Browser(IPlaywright playwright, IBrowser browser, IPage page) : IAsyncDisposable
{
    private readonly System.Collections.Concurrent.ConcurrentQueue<string> _faults = new();

    public IPage Page => page;

    public static async Task<Browser> OpenAsync(string url)
    {
        var name = Environment.GetEnvironmentVariable("GRIDOPS_CHROMIUM") ?? "chromium";
        var program = (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name))
            .FirstOrDefault(File.Exists);
        var playwright = await Playwright.CreateAsync();
        var browser = await playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = program ?? throw new FileNotFoundException("Run ./test.sh, or name a Chromium in GRIDOPS_CHROMIUM."),
                Args = ["--disable-gpu", "--disable-quic", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
                Timeout = 120_000,
            }
        );
        var page = await browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = 1280, Height = 800 },
                TimezoneId = "Asia/Tokyo",
            }
        );
        var opened = new Browser(playwright, browser, page);
        page.SetDefaultTimeout(60_000);
        page.PageError += (_, error) => opened._faults.Enqueue(error);
        page.Console += (_, message) =>
            opened.Note(message.Text.Contains("Content Security Policy") || message.Text.Contains("attribute"), message.Text);
        page.Request += (_, request) => opened.Note(new Uri(request.Url).Host != "127.0.0.1", request.Url);
        await page.GotoAsync(url);
        return opened;
    }

    public Task SeesAsync(string selector, string text) => page.Locator(selector, new() { HasText = text }).First.WaitForAsync();

    /// <summary>By keyboard alone: from the button, past the reason, to the dialog's own.</summary>
    public async Task ConfirmAsync(string button)
    {
        await page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).First.PressAsync("Enter");
        await page.Locator("#cancel:focus").WaitForAsync();
        await page.Keyboard.PressAsync("Tab");
        await page.Keyboard.PressAsync("Enter");
        await page.Locator("#confirm:not([open]), #refusal:not([hidden])")
            .First.WaitForAsync(new() { State = WaitForSelectorState.Attached });
    }

    /// <summary>What axe-core finds wrong with the page as it is.</summary>
    public async Task<string[]> ViolationsAsync()
    {
        await page.EvaluateAsync(await File.ReadAllTextAsync(Repository.PathOf("tests/node/node_modules/axe-core/axe.min.js")));
        return await page.EvaluateAsync<string[]>(
            "async () => (await axe.run()).violations.map((each) => `${each.id}: ${each.nodes[0].html}`)"
        );
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
        Assert.Empty(_faults);
    }

    private void Note(bool isFault, string text) => (isFault ? _faults : null)?.Enqueue(text);
}
