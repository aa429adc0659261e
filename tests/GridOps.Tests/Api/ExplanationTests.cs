using System.Globalization;
using System.Text.RegularExpressions;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;

namespace GridOps.Tests.Api;

/// <summary>The service says what it advises, what it did, and why.</summary>
public sealed class ExplanationTests
{
    [Fact]
    public async Task The_advice_and_the_reason_for_a_changeover_are_those_worked_out_by_hand()
    {
        var site = Rig.Changeover() with { Storage = [], Tags = [], Servers = [] };
        await using var service = await Service.StartAsync(site, Steady(0.3));
        await service.PassAsync(Minutes(20));

        var first = (await service.Runs.ListRunsAsync(new() { Kind = V1.RunKind.Intraday }, cancellationToken: Stop)).Runs[^1];
        var explained = await service.Runs.ExplainRunAsync(new() { RunId = first.Id }, cancellationToken: Stop);
        var state = await service.Site.GetStateAsync(new(), cancellationToken: Stop);

        Assert.StartsWith(
            "With genset-1 kept on in its place, the plan costs ",
            explained.Actions.Single(each => each.Action_ == "start").Reason
        );
        Assert.Equal("genset-1", explained.Actions.Single(each => each.Action_ == "stop").Asset);
        Assert.Equal(1, state.Advice.Single(each => each is { Asset: "genset-2", Quantity: V1.Quantity.RunCommand }).Value);
        Assert.Equal(0.5 - 0.33, state.Balance.ReserveMw, 0.005);
        Assert.Equal(0, state.Balance.UnaccountedMw, 1e-6);
    }

    [Fact]
    public async Task The_cost_in_the_reason_for_a_stop_is_that_of_keeping_the_unit_on()
    {
        var site = Rig.Changeover() with { Storage = [], Tags = [], Servers = [] };
        await using var service = await Service.StartAsync(site, Steady(0.4));
        var plan = (await service.Plans.GetPlanAsync(new(), cancellationToken: Stop)).Plan;

        var stop = (await service.Runs.ExplainRunAsync(new() { RunId = plan.Id }, cancellationToken: Stop)).Actions.Single(each =>
            each.Action_ == "stop"
        );

        // On at its least, genset-1 costs 200 an hour, and gives 0.25 MW at 400 in the place of 228.
        var hours = (Noon + Hours(24) - stop.Time.ToDateTimeOffset()).TotalHours;
        var figure = Regex.Match(stop.Reason, "the plan costs ([0-9,.]+) more").Groups[1].Value;
        Assert.Equal(hours * (200 + (0.25 * (400 - 228))), double.Parse(figure, CultureInfo.InvariantCulture), 0.01 * 243 * hours);
        Assert.Equal(V1.PlanStatus.InForce, plan.Status);
    }

    [Fact]
    public async Task Shedding_is_in_the_balance_and_its_run_says_why_and_can_be_tried_again()
    {
        var village = Harbour().Loads[0];
        var site = Rig.Changeover() with
        {
            Storage = [],
            Tags = [],
            Servers = [],
            Loads = [village with { PeakMw = 0.6 }, village with { Name = "ice", PeakMw = 0.5, ShedPriority = 1 }],
        };
        await using var service = await Service.StartAsync(site, Steady(0.7));
        await service.PassAsync(Minutes(3));
        service.Plant.Trip("genset-1");
        await service.PassAsync(Minutes(5));

        var balance = (await service.Site.GetStateAsync(new(), cancellationToken: Stop)).Balance;
        var runs = (await service.Runs.ListRunsAsync(new() { Filter = new() { Asset = "ice" } }, cancellationToken: Stop)).Runs;
        var all = await Task.WhenAll(runs.Select(each => service.Runs.ExplainRunAsync(new() { RunId = each.Id }).ResponseAsync));
        var explained = all.Single(each => each.Actions.Any(action => action.Action_ == "shed"));
        var lighter = await service.Runs.ReplayRunAsync(
            new()
            {
                RunId = explained.Run.Id,
                WhatIf = new() { DemandScale = 0.3 },
            },
            cancellationToken: Stop
        );

        Assert.Equal([0.77, 0.42, 0.35, 0], [balance.DemandMw, balance.SupplyMw, balance.ShedMw, balance.UnaccountedMw], (a, b) =>
            Math.Abs(a - b) < 0.02
        );
        Assert.StartsWith("Supply was short by about ", explained.Actions.Single(each => each.Action_ == "shed").Reason);
        Assert.Contains("genset-1: not available", explained.Conditions);
        Assert.Contains(explained.Readings, each => each is { Asset: "genset-1", Quantity: V1.Quantity.Running, Value: 0 });
        Assert.Contains("ice: connect", lighter.Summary);
    }

    [Fact]
    public async Task An_override_that_is_not_applied_and_a_reset_that_does_not_help_say_why()
    {
        await using var service = await Service.StartAsync(Rig.Changeover(), Steady(0.3));
        service.Plant.Trip("genset-1");
        await service.PassAsync(Minutes(2));

        var reset = await service.Control.ResetAssetAsync(new() { Asset = "genset-1" }, cancellationToken: Stop);
        await service.Control.SetOverrideAsync(
            new() { Asset = "genset-1", Quantity = V1.Quantity.RunCommand, Value = 1, Duration = Hours(1).ToDuration() },
            cancellationToken: Stop
        );
        await service.PassAsync(Minutes(1));

        const string Why = "its own controller reports that it is not available, so it must be reset there";
        Assert.Equal($"genset-1 still cannot be used: {Why}.", reset.Note);
        Assert.Equal(Why, (await service.Control.GetDirectivesAsync(new(), cancellationToken: Stop)).Directives.Overrides[0].NotApplied);
    }

    [Fact]
    public async Task An_outage_can_be_changed_and_a_slip_is_questioned_or_refused_in_an_operators_words()
    {
        await using var service = await Service.StartAsync(Rig.Changeover(), Steady(0.3));
        var outage = new V1.AddOutageRequest { Asset = "genset-1", StartTime = At(30), EndTime = At(32) };
        await service.Control.AddOutageAsync(outage, cancellationToken: Stop);
        outage.RefuseDoubtful = true;

        var twice = await Assert.ThrowsAsync<RpcException>(() =>
            service.Control.AddOutageAsync(outage, cancellationToken: Stop).ResponseAsync
        );
        var backwards = await Assert.ThrowsAsync<RpcException>(() =>
            service.Control.UpdateOutageAsync(new() { OutageId = 1, EndTime = At(29) }, cancellationToken: Stop).ResponseAsync
        );
        var changed = await service.Control.UpdateOutageAsync(
            new()
            {
                OutageId = 1,
                StartTime = At(-24 * 365),
                EndTime = At(1),
            },
            cancellationToken: Stop
        );

        Assert.Equal("genset-1 is already out from 2026-01-16 18:00 until 2026-01-16 20:00.", twice.Status.Detail);
        Assert.Equal(
            "The end must be after the start, and in the future.",
            backwards.GetRpcStatus()!.GetDetail<LocalizedMessage>().Message
        );
        Assert.Equal("It begins 365 d ago, on 2025-01-15 12:00.", changed.Note);
        Assert.Equal(At(1), Assert.Single(changed.Directives.Outages).EndTime);

        static Timestamp At(double hours) => (Noon + Hours(hours)).ToTimestamp();
    }
}
