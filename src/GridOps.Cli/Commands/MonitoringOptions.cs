using System.CommandLine;
using GridOps.Api;
using GridOps.Api.Access;
using GridOps.Api.Cluster;
using GridOps.Operations.Access;
using GridOps.Operations.Observability;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using OpenTelemetry;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace GridOps.Cli.Commands;

/// <summary>Where the logs, metrics and traces of <c>serve</c> go.</summary>
internal sealed class MonitoringOptions
{
    private readonly Option<string> _logFormat = new Option<string>("--log-format")
    {
        Description = "Of the log on standard error. With json, each line is one object.",
        DefaultValueFactory = _ => "text",
    }.AcceptOnlyFromAmong("text", "json");

    private readonly Option<string> _otlp = new("--otlp")
    {
        Description = "Send metrics and traces to an OpenTelemetry collector, over OTLP/HTTP, such as http://127.0.0.1:4318.",
        HelpName = "URL",
    };

    public Command AddTo(Command command)
    {
        Array.ForEach<Option>([_logFormat, _otlp], command.Add);
        return command;
    }

    public bool LogsJson(ParseResult args) => args.GetValue(_logFormat) == "json";

    /// <summary>Null where there is none.</summary>
    public Uri? Collector(ParseResult args) =>
        args.GetValue(_otlp) is not { } text ? null
        : Uri.TryCreate($"{text.TrimEnd('/')}/", UriKind.Absolute, out var url) && url.Scheme is "http" or "https" ? url
        : throw new UsageException("--otlp: must be a URL such as http://127.0.0.1:4318.");

    /// <summary>Serves the metrics at /metrics, and sends them to a collector too.</summary>
    public static MeterProvider Metrics(string site, Uri? collector)
    {
        var metrics = Sdk.CreateMeterProviderBuilder()
            .SetResourceBuilder(ResourceOf(site))
            .AddMeter(Instruments.Name, "System.Runtime")
            .AddPrometheusExporter();
        return (collector is null ? metrics : metrics.AddOtlpExporter(otlp => SendTo(otlp, new Uri(collector, "v1/metrics")))).Build();
    }

    public static TracerProvider? Traces(string site, Uri? collector) =>
        collector is null
            ? null
            : Sdk.CreateTracerProviderBuilder()
                .SetResourceBuilder(ResourceOf(site))
                .AddSource(Instruments.Name)
                .AddOtlpExporter(otlp => SendTo(otlp, new Uri(collector, "v1/traces")))
                .Build();

    public static ApiSettings Serving(ApiSettings settings, MeterProvider metrics) =>
        settings with
        {
            MapPages = routes =>
            {
                settings.MapPages?.Invoke(routes);
                routes
                    .MapPrometheusScrapingEndpoint("/metrics", metrics, null, null)
                    .WithMetadata(new NeedsAttribute(Role.Viewer), new AnyNodeAttribute(), new HttpMethodMetadata(["GET"]));
            },
        };

    private static ResourceBuilder ResourceOf(string site) =>
        ResourceBuilder
            .CreateDefault()
            .AddService("gridops")
            .AddAttributes([new("gridops.site", site), new("host.name", Environment.MachineName)])
            .AddEnvironmentVariableDetector();

    /// <summary>A collector that is away must not hold up a shutdown.</summary>
    private static void SendTo(OtlpExporterOptions otlp, Uri url) =>
        (otlp.Protocol, otlp.Endpoint, otlp.TimeoutMilliseconds) = (OtlpExportProtocol.HttpProtobuf, url, 3000);
}
