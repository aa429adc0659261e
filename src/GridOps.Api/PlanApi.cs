using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Operations;
using GridOps.Operations.Runs;
using GridOps.Planning.Commitment;
using Grpc.Core;

namespace GridOps.Api;

internal sealed class PlanApi(ControlLoop loop) : V1.PlanService.PlanServiceBase
{
    public override async Task<V1.GetPlanResponse> GetPlan(V1.GetPlanRequest request, ServerCallContext context)
    {
        var (kind, plan) = request.WhichCase switch
        {
            V1.GetPlanRequest.WhichOneofCase.PlanId => await ByIdAsync(request.PlanId),
            V1.GetPlanRequest.WhichOneofCase.DayAheadDate => (RunKind.DayAhead, await ByDateAsync(request.DayAheadDate)),
            _ => (RunKind.Intraday, loop.Plans.CurrentAt(loop.Clock.GetUtcNow()) ?? throw RequestFaults.NotFound("plan in force")),
        };
        return new() { Plan = ToMessage(kind, plan) };
    }

    public override async Task<V1.GetSetpointsResponse> GetSetpoints(V1.GetSetpointsRequest request, ServerCallContext context)
    {
        RequestFaults.RequireNow(request.RunId >= 0, "run_id", "must not be negative");
        if (request.RunId > 0 && await loop.Journal.FindRunAsync(request.RunId) is null)
        {
            throw RequestFaults.NotFound(Invariant($"run {request.RunId}"));
        }

        var signals = loop.Site.Signals.ToHashSet();
        var setpoints = (await loop.Journal.ListSetpointsAsync(request.RunId > 0 ? request.RunId : null))
            .Where(record => request.RunId > 0 || signals.Contains(record.Setpoint.Signal))
            .Select(record => new V1.Setpoint
            {
                Asset = record.Setpoint.Signal.Asset,
                Quantity = record.Setpoint.Signal.Quantity.To<V1.Quantity>(),
                Value = record.Setpoint.Value,
                RunId = record.RunId,
                Status = record.Status.To<V1.WriteStatus>(),
                Detail = record.Detail,
                Time = record.Time.ToTimestamp(),
            });
        return new() { Setpoints = { setpoints } };
    }

    private static V1.Plan ToMessage(RunKind kind, Plan plan)
    {
        var (problem, schedule) = (plan.Problem, plan.Schedule);
        var renewables = problem.Renewables.Zip(schedule.Renewables, (offer, plant) => new V1.RenewablePlan
        {
            Name = plant.Name,
            AvailableMw = { offer.AvailableMw },
            PowerMw = { plant.PowerMw },
        });
        var storage = problem.Storage.Zip(schedule.Storage, (offer, store) => new V1.StoragePlan
        {
            Name = store.Name,
            PowerMw = { store.PowerMw },
            Soc = { store.EnergyMwh.Select(energyMwh => energyMwh / offer.Store.CapacityMwh) },
        });
        var causes = ShortfallCauses.Explain(problem, schedule).ToLookup(spell => spell.Worst);
        var shortfalls = schedule.Shortfalls.Select(each => new V1.Shortfall
        {
            Kind = each.Kind.To<V1.ShortfallKind>(),
            Period = each.Period,
            PowerMw = each.PowerMw,
            Causes = { causes[each].SelectMany(spell => spell.Causes) },
        });
        var forecasts = plan.Forecasts.Select(basis => new V1.ForecastBasis
        {
            Series = basis.Series,
            Sources = { basis.Sources.Select(source => source.To<V1.ForecastSource>()) },
            SuppliedIssueTime = basis.SuppliedAt?.ToTimestamp(),
            SuppliedEndTime = basis.SuppliedUntil?.ToTimestamp(),
            LowMw = { basis.LowMw },
            HighMw = { basis.HighMw },
        });
        return new V1.Plan
        {
            Id = plan.RunId,
            Kind = kind.To<V1.RunKind>(),
            CreateTime = plan.CreatedAt.ToTimestamp(),
            Cost = schedule.Cost,
            ModelGap = new()
            {
                Objective = plan.Gap.Objective,
                LowerBound = plan.Gap.LowerBound,
                RelativeGap = plan.Gap.Relative,
            },
            Periods = { problem.Periods.Select((_, t) => PeriodOf(plan, t)) },
            Units =
            {
                schedule.Units.Select(unit => new V1.UnitPlan
                {
                    Name = unit.Name,
                    On = { unit.On },
                    PowerMw = { unit.PowerMw },
                }),
            },
            Renewables = { renewables },
            Storage = { storage },
            FlexibleLoads =
            {
                schedule.FlexibleLoads.Select(load => new V1.FlexibleLoadPlan { Name = load.Name, PowerMw = { load.PowerMw } }),
            },
            Shortfalls = { shortfalls },
            Forecasts = { forecasts },
            Open = { plan.Open },
        };
    }

    private static V1.Period PeriodOf(Plan plan, int t) =>
        new()
        {
            StartTime = plan.Problem.Periods[t].Start.ToTimestamp(),
            Duration = plan.Problem.Periods[t].Duration.ToDuration(),
            DemandMw = plan.Problem.DemandMw[t],
            LossMw = plan.Problem.LossMw[t],
            ImportMw = plan.Schedule.ExchangeMw[t],
            MarginalPricePerMwh = plan.Schedule.MarginalPricePerMwh[t],
            BusPricesPerMwh = { plan.Schedule.BusPricesPerMwh.ToDictionary(bus => bus.Key, bus => bus.Value[t]) },
            Network = plan.Network[t] is not { } network
                ? null
                : new V1.NetworkPlan
                {
                    MinVoltagePu = network.MinVoltagePu,
                    MaxVoltagePu = network.MaxVoltagePu,
                    ViolatedBuses = { network.ViolatedBuses },
                    Positions = { network.Positions.ToDictionary() },
                },
        };

    private async Task<(RunKind, Plan)> ByIdAsync(long id)
    {
        RequestFaults.RequireNow(id > 0, "plan_id", "must be above 0");
        return await loop.Journal.FindPlanAsync(id) ?? throw RequestFaults.NotFound(Invariant($"plan {id}"));
    }

    private async Task<Plan> ByDateAsync(string text)
    {
        var isDate = DateOnly.TryParseExact(text, "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date);
        RequestFaults.RequireNow(isDate && date.Year is > 1900 and < 9000, "day_ahead_date", "must be a date such as 2026-03-29");
        return await loop.Journal.FindPlanAtAsync(RunKind.DayAhead, loop.Site.TimeZone.Day(date).Start)
            ?? throw RequestFaults.NotFound($"day-ahead plan for {text}");
    }
}
