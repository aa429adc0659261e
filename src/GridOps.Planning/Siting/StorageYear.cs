using System.Collections.Concurrent;
using GridOps.Domain.Networks;
using GridOps.Domain.Studies;

namespace GridOps.Planning.Siting;

/// <summary>A study's typical days as one list of steps, and what storage does in each.</summary>
internal sealed class StorageYear(StorageStudy study)
{
    /// <summary>The unit of the voltage deviation.</summary>
    public const double DeviationPu = 0.05;

    private readonly ConcurrentDictionary<int, (double[] PowerMw, double[] Soc)> _schedules = [];

    public StorageStudy Study => study;

    public (TypicalDay Day, int Step)[] Steps { get; } = [.. study.Days.SelectMany(day => day.Load.Select((_, step) => (day, step)))];

    public double HoursPerYear => 24 * study.Days.Sum(day => day.DaysPerYear);

    public double HoursOf(int index) => Steps[index].Day.DaysPerYear * Steps[index].Day.StepHours;

    /// <summary>All sites follow the net load of the whole network, each by its share, so only the total matters.</summary>
    public (double[] PowerMw, double[] Soc) Schedule(int modules) => _schedules.GetOrAdd(modules, count =>
        {
            var peakMw = study.Case.Conditions.Sum(bus => bus.Demand.Mw);
            var days = study
                .Days.Select(day =>
                    PeakShaving.Of(
                        study.Module,
                        count,
                        [.. day.Load.Select((share, step) => (share * peakMw) - study.Plants.Sum(plant => day.OutputMw(plant, step)))],
                        day.StepHours
                    )
                )
                .ToList();
            return ([.. days.SelectMany(day => day.PowerMw)], [.. days.SelectMany(day => day.Soc)]);
        });

    public double CostPerYear(int modules)
    {
        var (prices, module) = (study.Prices, study.Module);
        var investment = prices.InvestmentIn(module);
        return modules * ((prices.CapitalRecovery * investment) + (prices.UpkeepPerMwhYear * module.CapacityMwh));
    }

    /// <summary>One step, with plants and storage as negative demand.</summary>
    public PowerFlowCase CaseAt(int index, IReadOnlyList<int> modules)
    {
        var ((day, step), total) = (Steps[index], modules.Sum());
        var injections = study
            .Plants.Select(plant => (plant.Bus, Mw: day.OutputMw(plant, step)))
            .Concat(
                study.Candidates.Zip(modules, (site, count) =>
                    (site.Bus, Mw: count > 0 ? Schedule(total).PowerMw[index] * count / total : 0)
                )
            )
            .ToLookup(each => each.Bus, each => each.Mw);
        var conditions = study.Case.Network.Buses.Zip(study.Case.Conditions, (bus, condition) =>
            condition with
            {
                Demand = new Power(
                    (day.Load[step] * condition.Demand.Mw) - injections[bus.Id].Sum(),
                    day.Load[step] * condition.Demand.Mvar
                ),
            }
        );
        return study.Case with { Conditions = [.. conditions] };
    }
}
