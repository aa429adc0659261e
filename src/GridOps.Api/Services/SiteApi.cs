using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Assets;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Domain.Plans;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Operations.Queries;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
internal sealed class SiteApi(PlantQueries plant, JournalQueries journal, NodeQueries node, ServiceCommands commands, Streams streams)
    : V1.SiteService.SiteServiceBase
{
    public override async Task<V1.GetSiteResponse> GetSite(V1.GetSiteRequest request, ServerCallContext context)
    {
        var site =
            request.SiteId == 0
                ? plant.Site with
                {
                    Mode = plant.Directives.Mode,
                }
                : await journal.FindSiteAsync(request.SiteId) ?? throw RequestFaults.NotFound(Invariant($"site {request.SiteId}"));
        var tags = site.Tags.ToDictionary(tag => tag.Signal);
        var message = new V1.Site
        {
            Name = site.Name,
            TimeZone = site.TimeZone.Id,
            Mode = site.Mode.To<V1.Mode>(),
            Assets = { site.Assets.Select(asset => ApiAsset.For(asset).ToMessage(site.Network, tags)) },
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
            Id = request.SiteId == 0 ? plant.SiteId : request.SiteId,
            Currency = site.Currency ?? "",
            SetpointLifetime = site.SetpointLifetime.ToDuration(),
        };
        return new V1.GetSiteResponse { Site = message };
    }

    public override Task<V1.GetStateResponse> GetState(V1.GetStateRequest request, ServerCallContext context)
    {
        var now = plant.Now;
        var advice = new Advice(plant);
        var links = plant.Links()
            .Select(link => new V1.Link
            {
                Server = link.Server,
                Up = link.IsUp,
                Detail = link.Detail,
                ChangeTime = link.Since.ToTimestamp(),
                ClockSkewSeconds = link.ClockSkew.TotalSeconds,
            });
        var units = plant.Observed?.State?.Units.Select(unit => new V1.UnitState
        {
            Name = unit.Key,
            Running = unit.Value.Running,
            Available = unit.Value.Available,
            TimeInState = unit.Value.TimeInState.ToDuration(),
            OnlineTime = unit.Value.OnlineAt?.ToTimestamp(),
        });
        var pins = plant.PinsInForce
            .DistinctBy(pin => pin.Signal)
            .Select(pin => new V1.Pin
            {
                Asset = pin.Signal.Asset,
                Quantity = pin.Signal.Quantity.To<V1.Quantity>(),
                Value = pin.Value,
                Cause = pin.Cause.To<V1.PinCause>(),
                ExpireTime = pin.Until == DateTimeOffset.MaxValue ? null : pin.Until.ToTimestamp(),
            });
        return Task.FromResult(
            new V1.GetStateResponse
            {
                Time = now.ToTimestamp(),
                Mode = plant.Directives.Mode.To<V1.Mode>(),
                Links = { links },
                Measurements = { plant.BelievedReadings().Values.Select(Wire.ToMessage) },
                Limits = { plant.Limits.Select(ToMessage) },
                Units = { units ?? [] },
                PlanId = plant.PlanInForce?.RunId ?? 0,
                OpenSwitches = { plant.Observed?.State?.Open ?? [] },
                DeadBuses = { plant.Site.Network.Buses.Except((plant.Observed?.Site ?? plant.Site).Network.Buses).Select(bus => bus.Id) },
                Held = plant.Directives.Hold is not null,
                Level = plant.Status.Level.To<V1.ControlLevel>(),
                SetpointsExpireTime = plant.Status.ExpiresAt?.ToTimestamp(),
                Pins = { pins },
                Leadership = node.Leadership ?? 0,
                ShedLoads = { plant.Observed?.State?.Shed ?? [] },
                Advice = { advice.Setpoints.Select(setpoint => setpoint.ToAdvice()) },
                NextActions = { advice.NextActions().Select(action => action.ToMessage()) },
                Balance = plant.Balance?.ToMessage(),
                Network = plant.NetworkSummary?.ToMessage(),
                Stale = plant.IsStateStale,
            }
        );
    }

    public override async Task StreamEvents(
        V1.StreamEventsRequest request,
        IServerStreamWriter<V1.StreamEventsResponse> responseStream,
        ServerCallContext context
    )
    {
        RequestFaults.RequireNow(request.AfterId >= 0, "after_id", "must not be negative");
        var events = journal.FollowEvents(request.HasAfterId ? request.AfterId : null)
            .Select(happened => new V1.StreamEventsResponse { Event = happened.ToMessage(plant) });

        // The headers tell a client that it will miss nothing from here on.
        await context.WriteResponseHeadersAsync([]);
        await streams.PumpAsync(events, responseStream, context);
    }

    [Needs(Role.Admin)]
    public override async Task<V1.ReloadSiteResponse> ReloadSite(V1.ReloadSiteRequest request, ServerCallContext context)
    {
        await commands.ReloadSiteAsync(context.OrderOf(request));
        return new() { SiteId = plant.SiteId };
    }

    private static V1.ShownLimit ToMessage(ShownLimit limit) =>
        new()
        {
            Asset = limit.Asset,
            Charge = limit.Side == LimitSide.Charge,
            MaxMw = limit.Mw,
            OnTrial = limit.IsOnTrial,
        };
}
