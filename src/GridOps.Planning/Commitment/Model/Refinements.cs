using System.Collections.Concurrent;
using System.Collections.Immutable;
using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Planning.Assets.Thermal;

namespace GridOps.Planning.Commitment.Model;

/// <summary>
/// A problem, with what its models have learnt that they need: tangents of quadratic costs, line limits, and a choice of direction
/// for stores. A model that lacks some of these is a relaxation, so its bound holds.
/// </summary>
internal sealed class Refinements
{
    /// <summary>Tangents closer than this share of a unit's range would only slow the solver.</summary>
    private const double ClosestTangents = 1e-6;

    private readonly double _tangentError;
    private readonly CostSegments[] _firstSegments;
    private readonly ConcurrentDictionary<(CostCurve, double MinMw, double MaxMw, int Period), ImmutableList<double>> _tangents = new();
    private readonly ConcurrentDictionary<LineLimit, bool> _lineLimits = new();
    private int _version;

    /// <param name="problem">What is being solved.</param>
    /// <param name="gap">The gap that is wanted, of which tangents may take a small part.</param>
    public Refinements(CommitmentProblem problem, double gap)
    {
        (Problem, _tangentError) = (problem, Math.Clamp(gap / 8, 1e-5, 1e-3));
        Limits = [.. problem.Machines.Select(offer => new UnitLimits(offer, problem.Periods))];
        _firstSegments = [.. problem.Machines.Select(offer => CostSegments.Of(offer.Unit, _tangentError))];
        Factors = problem.Transmission is { } transmission ? new ShiftFactors(transmission) : null;
    }

    public CommitmentProblem Problem { get; }

    public IReadOnlyList<UnitLimits> Limits { get; }

    public ShiftFactors? Factors { get; }

    public IEnumerable<LineLimit> LineLimits => _lineLimits.Keys.OrderBy(limit => (limit.Period, limit.Branch, limit.Outage));

    /// <summary>Binaries for the direction of storage slow every solve and are seldom needed, so they wait until they are.</summary>
    public bool ChoosesDirections { get; private set; }

    /// <summary>Rises whenever something is learnt.</summary>
    public int Version => _version;

    public CostSegments SegmentsOf(int unit, int t) =>
        !_tangents.IsEmpty && _tangents.TryGetValue(KeyOf(unit, t), out var points)
            ? CostSegments.Of(Limits[unit].Offer.Unit, _tangentError, points)
            : _firstSegments[unit];

    public void ChooseDirections()
    {
        Interlocked.Add(ref _version, ChoosesDirections ? 0 : 1);
        ChoosesDirections = true;
    }

    /// <summary>Adds the limits that a schedule breaks. False where all of them were known.</summary>
    public bool LearnLineLimits(Schedule schedule) => LearnLineLimits(ScheduleFigures.Injections(Problem, schedule));

    public bool LearnLineLimits(Func<int, IEnumerable<(int Bus, double PowerMw)>> injections)
    {
        var added = Factors
            ?.WorstLoadings(Problem.Periods.Count, injections)
            .Count(each => each.ExcessMw > 1e-6 && _lineLimits.TryAdd(each.Limit, true))
            ?? 0;
        Interlocked.Add(ref _version, added);
        return added > 0;
    }

    /// <summary>Adds tangents at a schedule's outputs, unless the model already has its cost to within <paramref name="allowed"/>.</summary>
    public bool LearnTangents(Schedule schedule, double allowed)
    {
        var machines = schedule.Machines;
        var errors = (
            from unit in Enumerable.Range(0, Limits.Count)
            let asset = Limits[unit].Offer.Unit
            where asset.Cost is QuadraticCost { QuadraticPerMw2h: > 0 }
            from t in Enumerable.Range(0, Problem.Periods.Count)
            where machines[unit].On[t]
            let mw = machines[unit].PowerMw[t]
            select (
                unit,
                t,
                mw,
                Cost: Problem.Periods[t].Hours * (asset.Cost.PerHourAt(mw) - SegmentsOf(unit, t).PerHourAt(mw - asset.MinPowerMw))
            )
        ).ToList();
        var before = Version;
        foreach (
            var (unit, t, mw, _) in errors.Sum(error => error.Cost) > allowed
                ? errors.FindAll(error => error.Cost > allowed / errors.Count)
                : []
        )
        {
            var points = _tangents.GetValueOrDefault(KeyOf(unit, t), []);
            if (points.All(point => Math.Abs(point - mw) > ClosestTangents * Limits[unit].FullRangeMw))
            {
                _tangents[KeyOf(unit, t)] = points.Add(mw);
                Interlocked.Increment(ref _version);
            }
        }

        return Version != before;
    }

    /// <summary>Units with one curve share their tangents, so that a group and its members have the same model.</summary>
    private (CostCurve, double, double, int) KeyOf(int unit, int t) =>
        (Limits[unit].Offer.Unit.Cost, Limits[unit].Offer.Unit.MinPowerMw, Limits[unit].Offer.Unit.MaxPowerMw, t);
}
