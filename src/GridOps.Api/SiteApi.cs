using Google.Protobuf.WellKnownTypes;
using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Operations;
using Grpc.Core;

namespace GridOps.Api;

internal sealed class SiteApi(ControlLoop loop, Streams streams) : V1.SiteService.SiteServiceBase
{
    public override Task<V1.GetSiteResponse> GetSite(V1.GetSiteRequest request, ServerCallContext context)
    {
        var (site, tags) = (loop.Site, loop.Site.Tags.ToDictionary(tag => tag.Signal));
        var message = new V1.Site
        {
            Name = site.Name,
            TimeZone = site.TimeZone.Id,
            Mode = site.Mode.To<V1.Mode>(),
            Assets = { site.Assets.Select(asset => ToMessage(asset, tags)) },
            Buses =
            {
                site.Network.Buses.Select(bus => new V1.Bus
                {
                    Id = bus.Id,
                    MinVoltagePu = bus.MinVoltagePu,
                    MaxVoltagePu = bus.MaxVoltagePu,
                }),
            },
            Lines =
            {
                site.Network.Branches.Select(line => new V1.Line
                {
                    FromBus = line.FromBus,
                    ToBus = line.ToBus,
                    InService = line.InService,
                }),
            },
            DayAheadCron = site.Cadences.DayAheadCron,
            IntradayInterval = site.Cadences.Intraday.ToDuration(),
            RealTimeInterval = site.Cadences.RealTime.ToDuration(),
            MaxDataAge = site.Cadences.MaxDataAge.ToDuration(),
        };
        return Task.FromResult(new V1.GetSiteResponse { Site = message });
    }

    public override Task<V1.GetStateResponse> GetState(V1.GetStateRequest request, ServerCallContext context)
    {
        var now = loop.Clock.GetUtcNow();
        var links = loop
            .Telemetry.Links()
            .Select(link => new V1.Link
            {
                Server = link.Server,
                Up = link.IsUp,
                Detail = link.Detail,
                ChangeTime = link.Since.ToTimestamp(),
                ClockSkew = link.ClockSkew.ToDuration(),
            });
        var units = loop.State?.Units.Select(unit => new V1.UnitState
        {
            Name = unit.Key,
            Running = unit.Value.Running,
            Available = unit.Value.Available,
            TimeInState = unit.Value.TimeInState.ToDuration(),
            OnlineTime = unit.Value.OnlineAt?.ToTimestamp(),
        });
        return Task.FromResult(
            new V1.GetStateResponse
            {
                Time = now.ToTimestamp(),
                Mode = loop.Site.Mode.To<V1.Mode>(),
                Links = { links },
                Measurements = { loop.Telemetry.Snapshot().Values.Select(Wire.ToMessage) },
                Units = { units ?? [] },
                PlanId = loop.Plans.CurrentAt(now)?.RunId ?? 0,
                Open = { loop.State?.Open ?? [] },
                DeadBuses = { loop.Site.Network.Buses.Except((loop.Observed?.Site ?? loop.Site).Network.Buses).Select(bus => bus.Id) },
            }
        );
    }

    public override async Task StreamEvents(
        V1.StreamEventsRequest request,
        IServerStreamWriter<V1.StreamEventsResponse> responseStream,
        ServerCallContext context
    )
    {
        using var events = loop.Events.Stream.Listen();

        // The headers tell a client that it will miss nothing from here on.
        await context.WriteResponseHeadersAsync([]);
        await streams.PumpAsync(events, context, async (happened, cancellation) =>
        {
            var message = new V1.Event
            {
                Time = happened.Time.ToTimestamp(),
                Severity = happened.Severity.To<V1.Severity>(),
                Kind = happened.Kind.To<V1.EventKind>(),
                Subject = happened.Subject,
                Message = happened.Message,
            };
            await responseStream.WriteAsync(new V1.StreamEventsResponse { Event = message }, cancellation);
            return true;
        });
    }

    private V1.Asset ToMessage(Asset asset, Dictionary<Signal, Tag> tags)
    {
        var (kind, minMw, maxMw) = asset switch
        {
            ThermalUnit unit => (V1.AssetKind.ThermalUnit, unit.MinPowerMw, unit.MaxPowerMw),
            RenewablePlant plant => (plant.Kind.To<V1.AssetKind>(), 0, plant.RatedPowerMw),
            StorageUnit store => (V1.AssetKind.Storage, -store.MaxChargeMw, store.MaxDischargeMw),
            Load load => (V1.AssetKind.Load, 0, load.PeakMw),
            FlexibleLoad load => (V1.AssetKind.FlexibleLoad, 0, load.MaxPowerMw),
            GridConnection grid => (V1.AssetKind.Grid, -grid.MaxExportMw, grid.MaxImportMw),
            TapChanger => (V1.AssetKind.TapChanger, 0, 0),
            CapacitorBank => (V1.AssetKind.CapacitorBank, 0, 0),
            Switch => (V1.AssetKind.Switch, 0, 0),
            _ => (V1.AssetKind.VoltageMeter, 0.0, 0.0),
        };
        var signals = asset
            .Signals(loop.Site.Network)
            .Select(signal => new V1.Signal
            {
                Quantity = signal.Quantity.To<V1.Quantity>(),
                Server = tags.GetValueOrDefault(signal)?.Server ?? "",
                Node = tags.GetValueOrDefault(signal)?.Node ?? "",
            });
        return new V1.Asset
        {
            Name = asset.Name,
            Kind = kind,
            Bus = asset.Bus,
            ToBus = (asset as Switch)?.ToBus ?? (asset as TapChanger)?.ToBus ?? asset.Bus,
            MinPowerMw = minMw,
            MaxPowerMw = maxMw,
            CapacityMwh = (asset as StorageUnit)?.CapacityMwh ?? 0,
            GridForming = asset is GridConnection or ThermalUnit { GridForming: true } or StorageUnit { GridForming: true },
            MinPosition = (asset as SteppedDevice)?.MinPosition ?? 0,
            MaxPosition = (asset as SteppedDevice)?.MaxPosition ?? 0,
            Signals = { signals },
        };
    }
}
