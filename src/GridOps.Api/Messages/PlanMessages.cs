using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Assets;
using GridOps.Domain.Plans;
using GridOps.Operations.Queries;
using GridOps.Operations.Runs;
using GridOps.Planning.Commitment;

namespace GridOps.Api.Messages;

internal static class PlanMessages
{
    public static V1.Setpoint ToMessage(this SetpointRecord record) =>
        new()
        {
            Asset = record.Setpoint.Signal.Asset,
            Quantity = record.Setpoint.Signal.Quantity.To<V1.Quantity>(),
            Value = record.Setpoint.Value,
            RunId = record.RunId,
            Status = record.Status.To<V1.WriteStatus>(),
            Detail = record.Detail,
            Time = record.Time.ToTimestamp(),
            Actor = record.Actor,
        };

    /// <summary>That of a study has no kind.</summary>
    public static V1.Plan ToMessage(this Plan plan, RunKind? kind)
    {
        var (problem, schedule) = (plan.Problem, plan.Schedule);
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
        var loads = problem.LoadShares.Select(load => new V1.LoadPlan
        {
            Name = load.Key,
            DemandMw = { load.Value.Zip(problem.DemandMw, (share, demandMw) => share * demandMw) },
        });
        var message = new V1.Plan
        {
            Id = plan.RunId,
            Kind = kind?.To<V1.RunKind>() ?? default,
            CreateTime = plan.CreatedAt.ToTimestamp(),
            Cost = schedule.Cost,
            ModelGap = new()
            {
                Objective = plan.Gap.Objective,
                LowerBound = plan.Gap.LowerBound,
                RelativeGap = plan.Gap.Relative,
                CutShort = plan.IsCutShort,
            },
            Periods = { problem.Periods.Select((_, t) => PeriodOf(plan, t)) },
            Costs = { schedule.Costs.Select(item => new V1.CostItem { Term = item.Term, Asset = item.Asset, Amount = item.Amount }) },
            Shortfalls = { shortfalls },
            Forecasts = { forecasts },
            OpenSwitches = { plan.Open },
            Loads = { loads },
            EstimatedPricesTime = plan.EstimatedPricesFrom?.ToTimestamp(),
            FallbackPricesTime = plan.FallbackPricesFrom?.ToTimestamp(),
            Actions = { Switching.In(plan).Select(each => RunAction.Of(each).ToMessage()) },
            Changes = plan.Changes is { } changes ? ToMessage(changes) : null,
            DeclaredImportMw = { kind == RunKind.DayAhead ? plan.DeclaredMw ?? [] : [] },
        };
        plan.Parts.ForEach(part => ApiAsset.For(part.Asset).AddTo(message, part));
        return message;
    }

    private static V1.PlanChanges ToMessage(PlanChanges changes) =>
        new()
        {
            PreviousPlanId = changes.PreviousId,
            Spells = { changes.Spells.Select(Wire.ToMessage) },
            StartTime = changes.Shared.Start.ToTimestamp(),
            EndTime = changes.Shared.End.ToTimestamp(),
            Cost = changes.Cost,
            UnservedMwh = changes.UnservedMwh,
        };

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
}
