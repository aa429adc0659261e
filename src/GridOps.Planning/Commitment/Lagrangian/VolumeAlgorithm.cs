namespace GridOps.Planning.Commitment.Lagrangian;

/// <summary>
/// Raises the dual bound by steps along an average of past subgradients (Barahona and Anbil 2000). The same average of the units'
/// answers tends to a schedule that balances, and its fractions show which units are undecided.
/// </summary>
internal sealed class VolumeAlgorithm
{
    private const int StepsPerReview = 50;
    private const int FailuresBeforeShrinking = 5;
    private const double SmallestWeight = 0.01;

    private readonly DualFunction _dual;
    private readonly int _periods;
    private readonly double[] _direction;
    private readonly double[] _subgradient;
    private double _stepFactor = 0.1;
    private double _largestWeight = 0.1;
    private double _reviewedBound;
    private int _failures;
    private int _steps;

    public VolumeAlgorithm(DualFunction dual)
    {
        (_dual, _periods, Prices) = (dual, dual.DemandMw.Length, dual.MeritOrderPrices());
        (_direction, _subgradient) = (new double[2 * _periods], new double[2 * _periods]);
        _reviewedBound = Bound = dual.Evaluate(Prices, _direction);
        AverageOn = [.. dual.Answers.Select(answer => answer.On.ToArray())];
        AverageOutputMw = [.. dual.Answers.Select(answer => answer.OutputMw.ToArray())];
    }

    public double Bound { get; private set; }

    /// <summary>Those that gave the bound.</summary>
    public Prices Prices { get; private set; }

    /// <summary>By unit and period.</summary>
    public double[][] AverageOn { get; }

    public double[][] AverageOutputMw { get; }

    /// <summary>Takes some steps, and returns the share by which they raised the bound.</summary>
    public double Advance(CancellationToken cancellation)
    {
        do
        {
            Step();
        } while (++_steps % StepsPerReview != 0 && !cancellation.IsCancellationRequested);

        // As the bound settles, the average looks further back.
        var gain = (Bound - _reviewedBound) / Math.Max(1, Math.Abs(Bound));
        (_reviewedBound, _largestWeight) = (Bound, gain < 0.002 ? Math.Max(SmallestWeight, _largestWeight / 2) : _largestWeight);
        return gain;
    }

    private void Step()
    {
        // A reserve price that is at zero and would fall does not move, so it must not shorten the step either.
        var direction = _direction
            .Select((mw, index) => index >= _periods && mw < 0 && Prices.Reserve[index - _periods] == 0 ? 0 : mw)
            .ToArray();
        var length = _stepFactor * 0.02 * Math.Max(1e-9, Math.Abs(Bound)) / Math.Max(1e-12, Dot(direction, direction));
        var trial = new Prices(new double[_periods], new double[_periods]);
        for (var t = 0; t < _periods; t++)
        {
            // Renewables put a kink at a price of zero, where the best price often lies, so a step that would cross it stops there.
            var price = Prices.Energy[t] + (length * direction[t]);
            trial.Energy[t] = price * Prices.Energy[t] < 0 ? 0 : price;
            trial.Reserve[t] = Math.Max(0, Prices.Reserve[t] + (length * direction[_periods + t]));
        }

        var bound = _dual.Evaluate(trial, _subgradient);
        if (bound > Bound)
        {
            _stepFactor = Math.Min(2, _stepFactor * (Dot(direction, _subgradient) >= 0 ? 1.5 : 1));
            (Bound, Prices, _failures) = (bound, trial, 0);
        }
        else if (++_failures >= FailuresBeforeShrinking)
        {
            (_stepFactor, _failures) = (_stepFactor * 0.66, 0);
        }

        Average(direction);
    }

    /// <summary>With the weight that makes the new direction shortest, within limits.</summary>
    private void Average(double[] direction)
    {
        var change = _subgradient
            .Select((mw, index) => direction[index] == 0 && mw < 0 && index >= _periods ? 0 : mw - direction[index])
            .ToArray();
        var weight = Math.Clamp(-Dot(direction, change) / Math.Max(1e-12, Dot(change, change)), _largestWeight / 10, _largestWeight);
        Blend(_direction, _subgradient, weight);
        for (var unit = 0; unit < AverageOn.Length; unit++)
        {
            Blend(AverageOn[unit], _dual.Answers[unit].On, weight);
            Blend(AverageOutputMw[unit], _dual.Answers[unit].OutputMw, weight);
        }
    }

    private static void Blend(double[] average, double[] latest, double weight)
    {
        for (var index = 0; index < average.Length; index++)
        {
            average[index] += weight * (latest[index] - average[index]);
        }
    }

    private static double Dot(double[] first, double[] second) => CSparse.Double.Vector.DotProduct(first.Length, first, second);
}
