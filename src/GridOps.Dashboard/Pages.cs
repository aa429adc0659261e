using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using GridOps.Api.Access;
using GridOps.Api.Cluster;
using GridOps.Dashboard.Parts;
using GridOps.Dashboard.Screens;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace GridOps.Dashboard;

/// <summary>
/// The control-room page. Each screen is rendered on the server, and the browser fetches it again every second. Its commands go to the
/// JSON API, so they have that one's checks and audit.
/// </summary>
public static class Pages
{
    internal static readonly (string Path, string Title, Type Screen)[] Screens =
    [
        ("/", "Overview", typeof(Overview)),
        ("/plan", "Plan", typeof(PlanScreen)),
        ("/network", "Network", typeof(NetworkScreen)),
        ("/assets", "Assets", typeof(AssetsScreen)),
        ("/runs", "Runs", typeof(RunsScreen)),
        ("/alarms", "Alarms", typeof(AlarmsScreen)),
        ("/audit", "Audit", typeof(AuditScreen)),
        ("/timeline", "Timeline", typeof(TimelineScreen)),
        ("/trends", "Trends", typeof(TrendsScreen)),
        ("/reports", "Reports", typeof(ReportsScreen)),
    ];

    private const string Html = "text/html; charset=utf-8";
    private const string Policy =
        "default-src 'none'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    private static readonly (string Style, string SignIn) Files = (Read("page.css"), Read("sign-in.js"));

    private static readonly string[] Scripts = ["page.js", "live.js", "commands.js", "trends.js", "diagram.js"];

    public static void Map(IEndpointRouteBuilder routes)
    {
        var pages = routes.MapGroup("").WithMetadata(new NeedsAttribute(Role.Viewer));
        Array.ForEach(Screens, each => pages.MapGet(each.Path, context => ShowAsync(context, each.Title, each.Screen)));
        pages.MapGet("/page.css", context => SendAsync(context, "text/css; charset=utf-8", Files.Style));
        foreach (var name in Scripts)
        {
            var script = Read(name);
            pages.MapGet($"/{name}", context => SendAsync(context, "text/javascript; charset=utf-8", script));
        }

        // A cookie belongs to the node that the browser talks to.
        pages.MapPost("/session", OpenSessionAsync).WithMetadata(new AnyNodeAttribute());
        pages.MapDelete("/session", CloseSessionAsync).WithMetadata(new AnyNodeAttribute());
        Exports.Map(pages);
    }

    /// <summary>It carries its own style and script, since those of the screens are not open either.</summary>
    public static Task SignInAsync(HttpContext context)
    {
        context.Response.Headers.ContentSecurityPolicy = $"{Policy}; style-src '{Hash(Files.Style)}'; script-src '{Hash(Files.SignIn)}'";
        return SendAsync(
            context,
            Html,
            Read("sign-in.html")
                .Replace("<style></style>", $"<style>{Files.Style}</style>")
                .Replace("<script></script>", $"<script type=\"module\">{Files.SignIn}</script>")
        );

        static string Hash(string text) => $"sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}";
    }

    internal static Room RoomOf(HttpContext context) =>
        new(context.RequestServices.GetRequiredService<ControlLoop>(), context.Caller(), context.Request);

    private static string Read(string name)
    {
        using var reader = new StreamReader(
            typeof(Pages).Assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name)
        );
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    private static Task SendAsync(HttpContext context, string type, string text)
    {
        context.Response.ContentType = type;
        return context.Response.WriteAsync(text, context.RequestAborted);
    }

    private static async Task ShowAsync(HttpContext context, string title, Type screen)
    {
        var room = RoomOf(context);
        try
        {
            // A database that has gone silent would keep the screen waiting for longer than the browser does.
            if (room.Node.JournalFault is not null && screen != typeof(Overview) && screen != typeof(NetworkScreen))
            {
                await room.Journal.ProbeAsync().WaitAsync(TimeSpan.FromSeconds(1));
            }

            await RenderAsync(context, room, title, screen);
        }
        catch (Exception error) when (error is JournalException or TimeoutException)
        {
            await RenderAsync(context, room, title, typeof(NoJournalScreen));
        }
        catch (RefusedException refusal)
        {
            await RenderAsync(context, room, title, typeof(RefusalScreen), Words.Of(refusal));
        }
    }

    private static async Task RenderAsync(HttpContext context, Room room, string title, Type screen, string? refusal = null)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var services = context.RequestServices;
        var parameters = new Dictionary<string, object?>
        {
            [nameof(Shell.Shown)] = room,
            [nameof(Shell.Title)] = title,
            [nameof(Shell.Screen)] = screen,
            [nameof(Shell.Refusal)] = refusal,
        };
        await using var renderer = new HtmlRenderer(services, services.GetRequiredService<ILoggerFactory>());
        var html = await renderer.Dispatcher.InvokeAsync(async () =>
            (await renderer.RenderComponentAsync<Shell>(ParameterView.FromDictionary(parameters))).ToHtmlString()
        );
        context.Response.Headers.ContentSecurityPolicy = $"{Policy}; style-src 'self'; script-src 'self'";
        await SendAsync(context, Html, html);
    }

    /// <summary>The browser gets a secret of its own, which no script can read, and never keeps the token.</summary>
    private static async Task OpenSessionAsync(HttpContext context)
    {
        context.Response.StatusCode =
            context.Caller().Kind == CredentialKind.Token ? StatusCodes.Status204NoContent : StatusCodes.Status400BadRequest;
        if (context.Caller().Kind == CredentialKind.Token)
        {
            var secret = await context.RequestServices.GetRequiredService<KeyRing>().SignInAsync(context.Caller());
            var options = new CookieOptions
            {
                HttpOnly = true,
                SameSite = SameSiteMode.Strict,
                Secure = context.Request.IsHttps,
                MaxAge = KeyRing.SessionLength,
            };
            context.Response.Cookies.Append(context.SessionCookie(), secret, options);
        }
    }

    private static Task CloseSessionAsync(HttpContext context)
    {
        context.Response.StatusCode = StatusCodes.Status204NoContent;
        context.Response.Cookies.Delete(context.SessionCookie());
        return context.Caller().Kind == CredentialKind.Session
            ? context.RequestServices.GetRequiredService<KeyRing>().SignOutAsync(context.Caller())
            : Task.CompletedTask;
    }
}
