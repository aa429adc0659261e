using System.Numerics;

namespace GridOps.Planning.Commitment.Lagrangian;

/// <summary>
/// The exact best schedule of one unit at given prices, ramps and reserve included: a shortest path over its runs, each priced by
/// carrying a convex function of output through its periods (Frangioni and Gentile 2006). Runs with different starts forget them
/// within a few ramps, and from there on one run's prices serve the next, much as in Wuijts, van den Akker and van den Broek (2021).
/// An instance is one thread's workspace.
/// </summary>
internal sealed class UnitSubproblem
{
    /// <summary>As the start of a run, or the stop before one: it was before the horizon.</summary>
    private const int Before = -1;

    private readonly int _periods;

    /// <summary>By period: the loss so far as a function of output, for the latest run that has been followed there.</summary>
    private readonly ConvexCurve[] _curves;
    private readonly ConvexCurve _rewarded;
    private readonly ConvexCurve _ramped;
    private readonly ConvexCurve _origin;

    /// <summary>The latest run's loss if its last period is this one, and the constant that its curve there lacks.</summary>
    private readonly double[] _runLoss;
    private readonly double[] _offsets;

    /// <summary>The least loss with a run that ends in this period, and where that run starts.</summary>
    private readonly double[] _endLoss;
    private readonly double[] _startOfEnd;
    private readonly int[] _endBeforeStart;
    private ConvexCurve _next;
    private PricedUnit _unit = null!;
    private Prices _prices = null!;

    public UnitSubproblem(int periods, int maxPieces)
    {
        _periods = periods;
        _curves = [.. Enumerable.Range(0, periods).Select(_ => new ConvexCurve(maxPieces))];
        (_rewarded, _ramped, _next, _origin) = (new(maxPieces), new(maxPieces), new(maxPieces), new(maxPieces));
        (_runLoss, _offsets, _endLoss, _startOfEnd) = (new double[periods], new double[periods], new double[periods], new double[periods]);
        _endBeforeStart = new int[periods];
    }

    public void Solve(PricedUnit unit, Prices prices, UnitAnswer answer)
    {
        (_unit, _prices, answer.Loss) = (unit, prices, 0);
        Array.Clear(answer.On);
        Array.Clear(answer.OutputMw);
        Array.Clear(answer.ReserveMw);
        if (unit.MustRun)
        {
            var start = unit.IsInitiallyOn ? Before : unit.Held;
            answer.Loss =
                start < _periods ? (start == Before ? 0 : unit.FirstStartCosts[start]) + Dispatch(start, _periods - 1, answer) : 0;
            return;
        }

        if (!unit.IsInitiallyOn && !CanEarn())
        {
            return;
        }

        var neverOnLoss =
            !unit.IsInitiallyOn ? 0
            : unit.Held == 0 && unit.InitialMw <= unit.StopMw + 1e-9 ? unit.StopCost
            : double.PositiveInfinity;
        FindRuns(neverOnLoss);
        var end = Before;
        answer.Loss = neverOnLoss;
        for (var t = 0; t < _periods; t++)
        {
            (answer.Loss, end) = _endLoss[t] < answer.Loss ? (_endLoss[t], t) : (answer.Loss, end);
        }

        while (end != Before)
        {
            var start = (int)_startOfEnd[end];
            Dispatch(start, end, answer);
            end = start == Before ? Before : _endBeforeStart[start];
        }
    }

    private bool CanEarn()
    {
        var loss = _unit.StartCosts[0];
        for (var t = _unit.Held; t < _periods && loss >= 0; t++)
        {
            loss += Math.Min(0, _unit.LeastLoss(_prices.Energy[t], _prices.Reserve[t]));
        }

        return loss < 0;
    }

    private void FindRuns(double neverOnLoss)
    {
        var (unit, hasRun) = (_unit, _unit.IsInitiallyOn);
        Array.Fill(_endLoss, double.PositiveInfinity);
        if (unit.IsInitiallyOn)
        {
            PriceRuns(Before, hasEarlier: false);
            Relax(Before, 0, firstEnd: Math.Max(0, unit.Held - 1));
        }

        // A run that ends in period e is off from e + 1, and -1 stands for a stop at the very beginning.
        var cold = (Loss: double.PositiveInfinity, End: Before);
        for (var start = unit.IsInitiallyOn ? unit.MinDown : unit.Held; start < _periods; start++)
        {
            var best = (Loss: unit.IsInitiallyOn ? double.PositiveInfinity : unit.FirstStartCosts[start], End: Before);
            for (var off = unit.MinDown; off <= Math.Min(start, unit.ColdAfter); off++)
            {
                var end = start - off - 1;
                var loss =
                    unit.StartCosts[off]
                    + (
                        end != Before ? _endLoss[end]
                        : unit.IsInitiallyOn ? neverOnLoss
                        : double.PositiveInfinity
                    );
                best = loss < best.Loss ? (loss, end) : best;
                cold = off == unit.ColdAfter && loss < cold.Loss ? (loss, end) : cold;
            }

            (var startLoss, _endBeforeStart[start]) = cold.Loss < best.Loss ? cold : best;
            if (double.IsFinite(startLoss))
            {
                PriceRuns(start, hasRun);
                Relax(start, startLoss, firstEnd: Math.Min(_periods - 1, start + unit.MinUp - 1));
                hasRun = true;
            }
        }
    }

    /// <summary>Fills <see cref="_runLoss"/> for the runs with one start.</summary>
    private void PriceRuns(int start, bool hasEarlier)
    {
        var (previous, first) = (Origin(start), Math.Max(0, start));
        for (var t = first; t < _periods; t++)
        {
            var isStart = t == start;
            var isFreeToStop = t == _periods - 1 || (_unit.StopMw >= _unit.RangeMw && _unit.StopCeilingMw >= _unit.RangeMw);
            var endLoss = isFreeToStop ? 0 : Step(previous, t, isStart, stopsNext: true).Minimum().Value;
            Step(previous, t, isStart, stopsNext: false);
            _runLoss[t] = (isFreeToStop ? _next.Minimum().Value : endLoss) + (t < _periods - 1 ? _unit.StopCost : 0);
            if (hasEarlier && _next.HasShapeOf(_curves[t]))
            {
                var difference = _next.Value - (_curves[t].Value + _offsets[t]);
                Add(_runLoss.AsSpan(t + 1), difference);
                Add(_offsets.AsSpan(t), difference);
                return;
            }

            (_curves[t], _next, _offsets[t]) = (_next, _curves[t], 0);
            previous = _curves[t];
        }
    }

    private static void Add(Span<double> values, double amount)
    {
        var index = 0;
        for (; index <= values.Length - Vector<double>.Count; index += Vector<double>.Count)
        {
            (new Vector<double>(values[index..]) + new Vector<double>(amount)).CopyTo(values[index..]);
        }

        for (; index < values.Length; index++)
        {
            values[index] += amount;
        }
    }

    private void Relax(int start, double startLoss, int firstEnd)
    {
        var end = firstEnd;
        for (; end <= _periods - Vector<double>.Count; end += Vector<double>.Count)
        {
            var (loss, best) = (new Vector<double>(_runLoss, end) + new Vector<double>(startLoss), new Vector<double>(_endLoss, end));
            var isBetter = Vector.LessThan(loss, best);
            Vector.ConditionalSelect(isBetter, loss, best).CopyTo(_endLoss, end);
            Vector.ConditionalSelect(isBetter, new Vector<double>(start), new Vector<double>(_startOfEnd, end)).CopyTo(_startOfEnd, end);
        }

        for (; end < _periods; end++)
        {
            if (_runLoss[end] + startLoss < _endLoss[end])
            {
                (_endLoss[end], _startOfEnd[end]) = (_runLoss[end] + startLoss, start);
            }
        }
    }

    private ConvexCurve Origin(int start)
    {
        _origin.SetPoint(start == Before ? _unit.InitialMw : 0, 0);
        return _origin;
    }

    /// <summary>Carries the loss so far through one more period, into <see cref="_next"/>. Reserve is paid as ceiling less output.</summary>
    private ConvexCurve Step(ConvexCurve previous, int t, bool isStart, bool stopsNext)
    {
        var (unit, energyPrice, reservePrice) = (_unit, _prices.Energy[t], _prices.Reserve[t]);
        var (mostMw, ceilingMw) = stopsNext
            ? (Math.Min(unit.StopMw, unit.StopCeilingMw), unit.StopCeilingMw)
            : (unit.RangeMw, unit.RangeMw);
        if (isStart)
        {
            _ramped.SetFlat(Math.Min(mostMw, unit.StartMw), -reservePrice * Math.Min(ceilingMw, unit.StartCeilingMw));
        }
        else
        {
            _rewarded.SetRewarded(previous, reservePrice, unit.ReachMw, ceilingMw);
            _ramped.SetRamped(_rewarded, unit.UpMw, unit.DownMw, mostMw);
        }

        _next.SetSum(
            _ramped,
            unit.SegmentEndsMw,
            unit.SegmentCosts,
            unit.CostAtMinimum - (energyPrice * unit.MinMw),
            reservePrice - energyPrice
        );
        return _next;
    }

    /// <summary>Follows one run forwards for the best output before each period, then backwards within the ramps. Returns its loss.</summary>
    private double Dispatch(int start, int end, UnitAnswer answer)
    {
        var (unit, first, previous, outputMw) = (_unit, Math.Max(0, start), Origin(start), answer.OutputMw);
        for (var t = first; t <= end; t++)
        {
            Step(previous, t, t == start, stopsNext: t == end && end < _periods - 1);
            if (t > first)
            {
                outputMw[t - 1] = _rewarded.Minimum().X;
            }

            (_curves[t], _next) = (_next, _curves[t]);
            previous = _curves[t];
        }

        (outputMw[end], var loss) = previous.Minimum();
        for (var t = end; t >= first; t--)
        {
            var beforeMw =
                t == first
                    ? unit.InitialMw
                    : outputMw[t - 1] = Math.Clamp(outputMw[t - 1], outputMw[t] - unit.UpMw, outputMw[t] + unit.DownMw);
            var ceilingMw = Math.Min(
                t == start ? unit.StartCeilingMw : beforeMw + unit.ReachMw,
                t == end && end < _periods - 1 ? unit.StopCeilingMw : unit.RangeMw
            );
            (answer.On[t], answer.ReserveMw[t]) = (1, ceilingMw - outputMw[t]);
        }

        return loss;
    }
}
