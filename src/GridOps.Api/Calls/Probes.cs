using GridOps.Api.Access;
using GridOps.Api.Cluster;
using GridOps.Operations.Access;
using GridOps.Operations.Queries;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace GridOps.Api.Calls;

/// <summary>Liveness and readiness of this node, over HTTP and as the gRPC health service.</summary>
internal static class Probes
{
    /// <summary>
    /// The name to ask the health service for the field links. The empty name stands for the service, its journal and its dispatch.
    /// </summary>
    public const string FieldService = "gridops.field";

    private const string Journal = "journal";
    private const string Field = "field";
    private const string Dispatch = "dispatch";

    public static void AddHealth(this IServiceCollection services, PlantQueries plant, JournalQueries journal, NodeQueries node) =>
        services
            .AddGrpcHealthChecks(health =>
            {
                health.Services.Map("", check => check.Name is Journal or Dispatch);
                health.Services.Map(FieldService, check => check.Name == Field);
            })
            .AddAsyncCheck(Journal, async () =>
            {
                if (node.JournalFault is null)
                {
                    await journal.ProbeAsync();
                }
                return Of(node.JournalFault);
            })
            .AddCheck(Dispatch, () => Of(node.DispatchFault))
            .AddCheck(Field, () =>
                Of(plant.Links().FirstOrDefault(link => !link.IsUp) is { } down ? $"{down.Server} is down: {down.Detail}" : null)
            );

    public static void MapHealth(this WebApplication app)
    {
        var here = app.MapGroup("").WithMetadata(new NeedsAttribute(Role.Viewer), new AnyNodeAttribute());
        here.MapGrpcHealthChecksService();
        here.MapHealthChecks("/readyz", new HealthCheckOptions { ResponseWriter = WriteAsync })
            .WithMetadata(new Microsoft.AspNetCore.Routing.HttpMethodMetadata(["GET"]));
        here.MapGet("/livez", context => context.Response.WriteAsync("ok\n")).WithMetadata(new OpenToAll());
    }

    private static HealthCheckResult Of(string? fault) => fault is null ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy(fault);

    private static Task WriteAsync(HttpContext context, HealthReport report) =>
        context.Response.WriteAsJsonAsync(
            new
            {
                ready = report.Status == HealthStatus.Healthy,
                faults = report
                    .Entries.Where(each => each.Value.Status != HealthStatus.Healthy)
                    .ToDictionary(each => each.Key, each => each.Value.Description),
            }
        );
}
