using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace GridOps.Tests.Support;

/// <summary>An HTTP server on loopback, in the place of a market's or a weather service's.</summary>
internal sealed class WebStandIn : IAsyncDisposable
{
    private readonly WebApplication _app;

    private WebStandIn()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        _app = builder.Build();
        _app.Run(async context =>
        {
            Requests.Enqueue($"{context.Request.Path}{context.Request.QueryString} {context.Request.Headers.Authorization}".Trim());
            var (status, body) = await Answer(context);
            context.Response.StatusCode = status;
            await context.Response.WriteAsync(body);
        });
    }

    public string Url => _app.Urls.Single();

    /// <summary>The path, query and authorisation of each.</summary>
    public ConcurrentQueue<string> Requests { get; } = new();

    public Func<HttpContext, Task<(int Status, string Body)>> Answer { get; set; } = _ => Task.FromResult((404, ""));

    public static async Task<WebStandIn> StartAsync(Func<HttpContext, (int Status, string Body)> answer)
    {
        var server = new WebStandIn { Answer = context => Task.FromResult(answer(context)) };
        await server._app.StartAsync(Stop);
        return server;
    }

    public ValueTask DisposeAsync() => _app.DisposeAsync();
}
