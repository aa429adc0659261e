using System.Text.Json;
using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Planning.Commitment;
using Spectre.Console;

namespace GridOps.Cli.Output;

/// <summary>The result of <c>gridops commit</c>. Periods count from 1 here.</summary>
internal sealed class ScheduleReport(CommitmentProblem problem, CommitmentResult result, TimeSpan took)
{
    private const int MaxRows = 60;

    private readonly Schedule _schedule = result.Schedule;
    private readonly List<AssetPlan> _parts = result.Schedule.PartsOf(problem);
    private readonly IReadOnlyList<ShortfallSpell> _spells = ShortfallCauses.Explain(problem, result.Schedule);

    private readonly Display _display = Display.For(problem.DemandMw.Max(), problem.Currency);

    private string Status => _spells.Count > 0 && result.Status == CommitmentStatus.Optimal ? "infeasible" : Camel(result.Status);

    public ExitCode Show(Terminal terminal)
    {
        var code = terminal.Show(WithOtherKinds(ToJson()), Print, _spells.Count == 0 ? ExitCode.Result : ExitCode.NoResult);
        if (_spells.Count > 0)
        {
            terminal.Note(
                Status == "infeasible"
                    ? "No schedule meets all that the case asks."
                    : "The search ended before it had a schedule that meets all that the case asks."
            );
            _spells
                .Take(20)
                .ToList()
                .ForEach(spell => terminal.Note(Describe(Status == "infeasible" ? spell : spell with { Causes = [] })));
        }

        return code;
    }

    private static string Camel(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());

    private string Describe(ShortfallSpell spell)
    {
        var isSingle = spell.FirstPeriod == spell.LastPeriod;
        var periods = isSingle
            ? Invariant($"Period {spell.FirstPeriod + 1}")
            : Invariant($"Periods {spell.FirstPeriod + 1} to {spell.LastPeriod + 1}");
        var amount =
            spell.EnergyMwh is { } mwh ? _display.Energy(mwh)
            : isSingle ? _display.Power(spell.Worst.PowerMw)
            : Invariant($"up to {_display.Power(spell.Worst.PowerMw)}, in period {spell.Worst.Period + 1}");
        return $"{periods}: {spell.What} by {amount}.{string.Concat(spell.Causes.Select(cause => $"\n  {cause}"))}";
    }

    private object ToJson() =>
        new
        {
            status = Status,
            cost = _schedule.Cost,
            costs = _schedule.Costs,

            // With a shortfall, the bound is one on the cost and the shortfall's price together.
            lowerBound = result.Gap.LowerBound,
            gap = result.Gap.Relative,
            objective = result.Gap.Objective,
            seconds = took.TotalSeconds,
            units = _schedule.Units,
            renewables = _schedule.Renewables,
            storage = _schedule.Storage.Select(store => new
            {
                store.Name,
                store.PowerMw,
                store.EnergyMwh,
            }),
            flexibleLoads = _schedule.FlexibleLoads,
            importMw = _schedule.ExchangeMw,
            pricesPerMwh = _schedule.MarginalPricePerMwh,
            buses = _schedule.BusPricesPerMwh.Select(bus => new { id = bus.Key, pricesPerMwh = bus.Value }),
            bindingLines = _schedule.BindingLines.Select(limit => new
            {
                period = limit.Period + 1,
                line = LineName(limit.Branch),
                outage = LineName(limit.Outage),
            }),
            warnings = problem.Warnings,
            shortfalls = _schedule.Shortfalls.Select(each => new
            {
                kind = Camel(each.Kind),
                period = each.Period + 1,
                each.PowerMw,
                causes = _spells.Where(spell => spell.Worst == each).SelectMany(spell => spell.Causes),
            }),
        };

    /// <summary>Kinds that have no list above get one under their name, with their schedules as they are.</summary>
    private Dictionary<string, object?> WithOtherKinds(object json)
    {
        var fields = json.GetType().GetProperties().ToDictionary(field => field.Name, field => field.GetValue(json));
        foreach (
            var kind in _parts.Where(part => part.Asset is OtherAsset).GroupBy(part => part.Asset.KindName, object (part) => part.Schedule)
        )
        {
            fields.Add(kind.Key, kind);
        }

        return fields;
    }

    private string? LineName(int? branch) => branch is { } index ? problem.Transmission?.Network.Branches[index].ToString() : null;

    private string Figure(double mega) => _display.Figure(mega, "N2");

    private string Price(double perMwh) =>
        _display.IsKilo
            ? Invariant($"{Math.Round(_display.ScaledPrice(perMwh), 4) + 0.0:N4}")
            : Invariant($"{Math.Round(perMwh, 2) + 0.0:N2}");

    private void Print(IAnsiConsole console)
    {
        var used = _schedule.Machines.Where(unit => unit.On.Contains(true)).OrderByDescending(unit => unit.PowerMw.Sum()).ToList();
        var units = used.Take(MaxRows)
            .Select(unit =>
                new[]
                {
                    unit.Name,
                    _display.Figure(unit.PowerMw.Zip(problem.Periods, (mw, period) => mw * period.Hours).Sum(), "N1"),
                    string.Concat(unit.On.Select(on => on ? '█' : '·')),
                }
            );
        console.Write(Tables.Of(units, "Unit", $">{_display.EnergyUnit}", "On, by period"));
        console.Say(
            Invariant($"{used.Count} of {_schedule.Machines.Count} units run.{(used.Count > MaxRows ? " --json lists them all." : "")}\n")
        );

        (string Heading, bool IsShown, Func<int, string> At)[] columns =
        [
            ($">Demand {_display.PowerUnit}", true, t => Figure(problem.DemandMw[t])),
            .. from part in _parts
            group part.Schedule by part.Asset.KindName into kind
            select ($">{kind.Key} {_display.PowerUnit}", true, (Func<int, string>)(t => Figure(kind.Sum(each => each.PowerMw[t])))),
            .. from part in _parts
            where part.Asset.Window is not null
            group part.Schedule by part.Asset.KindName into kind
            select (
                $">{kind.Key} {_display.EnergyUnit}",
                true,
                (Func<int, string>)(t => Figure(kind.Sum(each => each.StoredMwh?[t] ?? 0)))
            ),
            ($">Price per {_display.EnergyUnit}", true, t => Price(_schedule.MarginalPricePerMwh[t])),
            (">Lowest bus", problem.Transmission is not null, t => Price(_schedule.BusPricesPerMwh.Values.Min(prices => prices[t]))),
            (">Highest bus", problem.Transmission is not null, t => Price(_schedule.BusPricesPerMwh.Values.Max(prices => prices[t]))),
        ];
        var shown = Array.FindAll(columns, column => column.IsShown);
        var periods = problem.Periods.Select(string[] (_, t) => [Invariant($"{t + 1}"), .. shown.Select(column => column.At(t))]);
        console.Write(Tables.Of(periods, [">Period", .. shown.Select(column => column.Heading)]));
        var terms = _schedule.Costs.GroupBy(item => item.Term, (term, items) => Invariant($"{term} {items.Sum(item => item.Amount):N2}"));
        console.Say($"\nCosts: {string.Join(", ", terms.DefaultIfEmpty("none"))}.");
        console.Say(
            $"Cost {_display.Money(_schedule.Cost, "N2")}"
                + (_spells.Count > 0 ? Invariant($", or {result.Gap.Objective:N2} with the price of the shortfall") : "")
                + Invariant($", lower bound {result.Gap.LowerBound:N2}, gap {100 * result.Gap.Relative:0.0000}%. ")
                +
                    Invariant($"Status {Status}, after {took.TotalSeconds:0.0} s. The schedule ")
                        + Invariant($"{(_spells.Count > 0 ? "falls short" : "passed its check")}.")
        );
    }
}
