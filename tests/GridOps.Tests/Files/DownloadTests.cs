using GridOps.Files;
using GridOps.Files.Feeds;

namespace GridOps.Tests.Files;

public sealed class DownloadTests
{
    private const string Variable = "GRIDOPS_TEST_DOWNLOAD_SECRET";
    private const string Secret = "s3cr3t/&-value";

    static DownloadTests() => Environment.SetEnvironmentVariable(Variable, Secret);

    [Fact]
    public async Task A_busy_server_is_asked_again_with_the_days_and_the_secret_in_their_places()
    {
        var calls = 0;
        await using var server = await WebStandIn.StartAsync(_ => ++calls < 3 ? (503, "busy") : (200, PublicShapes.EntsoeXml(Noon, 42)));

        var read = await FetchAsync($"{server.Url}/api?from={{start}}&to={{end_date}}&securityToken={{secret}}");

        Assert.Equal("15 12:00-13:00 42", read);
        Assert.Equal(
            Enumerable.Repeat($"/api?from=202601140000&to=2026-01-18&securityToken=s3cr3t%2F%26-value Bearer {Secret}", 3),
            server.Requests
        );
    }

    [Theory]
    [InlineData(500, "down", 4, "status 500")]
    [InlineData(401, "no", 1, "status 401")]
    [InlineData(302, "", 1, "Redirects are not followed")]
    [InlineData(400, "{\"error\": true, \"reason\": \"The key " + Secret + " is wrong\"}", 1, "The key ************** is wrong")]
    [InlineData(200, "<html><body>Sign in</body></html>", 1, "a web page")]
    [InlineData(200, null, 1, "more than the limit of 8 MB")]
    public async Task A_failure_is_told_without_the_secret(int status, string? body, int attempts, string expected)
    {
        await using var server = await WebStandIn.StartAsync(context =>
        {
            context.Response.Headers.Location = "/elsewhere";
            return (status, body ?? new string('1', Download.MaxBytes + 1));
        });

        var error = await Assert.ThrowsAnyAsync<IOException>(() => FetchAsync($"{server.Url}/api?securityToken={{secret}}"));

        Assert.Contains(expected, error.Message);
        Assert.DoesNotContain("s3cr3t", error.ToString());
        Assert.Equal(attempts, server.Requests.Count);
    }

    [Fact]
    [Trait(Lane.Key, Lane.Full)]
    public async Task A_server_that_says_nothing_is_given_up()
    {
        await using var server = await WebStandIn.StartAsync(_ => default);
        server.Answer = async context =>
        {
            await Task.Delay(Timeout.Infinite, context.RequestAborted);
            return default;
        };

        var error = await Assert.ThrowsAsync<IOException>(() => FetchAsync(server.Url, Seconds(0.1)));

        Assert.Contains("has not answered", error.Message);
    }

    [Theory]
    [InlineData("file:///etc/hosts", "must be a URL that begins with https://")]
    [InlineData("'https://market.example/?securityToken=abc'", "seems to hold a secret")]
    [InlineData("'https://ana:abc@market.example/'", "seems to hold a secret")]
    [InlineData("'https://market.example/?key={secret}'", "needs both {secret} and secret_env")]
    [InlineData("{url: 'http://market.example/?key={secret}', secret_env: KEY}", "in the clear")]
    [InlineData("{url: 'https://{secret}.example/', secret_env: KEY}", "only after its host")]
    [InlineData("{url: 'https://market.example/', header: 'X-Key: abc'}", "a value that holds {secret}")]
    public void The_site_file_holds_no_secret_and_sends_none_astray(string value, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Works.SiteOf($"{Works.Yaml}weather_url: {value}")).Message);

    [Fact]
    public void Nothing_is_polled_unless_the_site_file_asks() => Assert.Empty(PolledInputs.Of(Works.Site));

    private static Task<string> FetchAsync(string url, TimeSpan? timeout = null) =>
        new Download("prices_url", new SeriesSource(url) { SecretVariable = Variable, Header = "Authorization: Bearer {secret}" })
        {
            RetryDelay = TimeSpan.Zero,
            Timeout = timeout ?? Seconds(30),
        }.ReadAsync(Noon, document => Works.Show(Works.Read(document).Columns[0].Series), Stop);
}
