using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace GridOps.Planning.Forecasting;

/// <summary>A ridge regression for one lead time, with its own past errors for quantiles.</summary>
internal sealed class LeadModel
{
    /// <summary>Origins are this many quarter-hours apart, which takes them round the clock.</summary>
    private const int Stride = 5;

    private const int FewestSamples = 60;
    private const int Week = 7 * QuarterHours.Day / Stride;
    private const int HeldOut = 3 * Week / 2;

    /// <summary>How far from zero a weight is expected to be.</summary>
    private const double Prior = 0.5;

    /// <summary>Below this scale it is night, and there is nothing to learn.</summary>
    private const double Dark = 0.01;

    private readonly double[] _weights;

    /// <summary>In rising order of the prediction, both as shares of the scale.</summary>
    private readonly (double Predicted, double Error)[] _errors;
    private readonly ConcurrentDictionary<int, double[]> _sortedNear = [];
    private readonly double _widening;
    private readonly bool _drifts;

    /// <summary>Samples are newest first.</summary>
    private LeadModel(List<Sample> samples, int count, int lead, bool drifts)
    {
        // Demand drifts with the season, so its errors are those of the latest days under weights that were fitted without them.
        var judged = drifts ? samples[..Math.Min(HeldOut, samples.Count / 3)] : samples;
        (_weights, _drifts) = (Weights(samples, count, lead), drifts);
        var judging = drifts ? Weights(samples[judged.Count..], count, lead) : _weights;
        var errors = judged.ConvertAll(each =>
            (Predicted: Dot(judging, each.Values) / each.Scale, Error: (each.Outcome - Dot(judging, each.Values)) / each.Scale)
        );
        _errors = [.. errors.OrderBy(each => each.Predicted)];

        // The band goes half way to the size of the latest week's errors.
        _widening = Math.Sqrt(
            (1e-9 + errors.Take(Week).Average(each => Math.Abs(each.Error))) / (1e-9 + errors.Average(each => Math.Abs(each.Error)))
        );

        // Few independent errors understate the spread of the next, and so do errors that the weights were fitted to.
        _widening *= 1 + Math.Min(0.25, (drifts ? 1 : 1.5) * Alike(lead) / errors.Count);
    }

    /// <summary>From the origins whose outcome is known by now. Null where there are too few.</summary>
    public static LeadModel? Fit(Predictors predictors, int now, int lead, bool withSupplied)
    {
        var samples = new List<Sample>();
        for (var origin = now - lead; origin >= 0; origin -= Stride)
        {
            var ((values, scale), outcome) = (
                predictors.At(origin, origin + lead, predictors.Measured[origin]),
                predictors.Measured[origin + lead]
            );
            if (scale > Dark && !double.IsNaN(outcome) && (!withSupplied || predictors.IsSupplied(origin + lead)))
            {
                samples.Add(new Sample(values, scale, outcome));
            }
        }

        return samples.Count < FewestSamples ? null : new LeadModel(samples, predictors.Count(withSupplied), lead, predictors.Drifts);
    }

    public double Predict(ReadOnlySpan<double> values) => Dot(_weights, values);

    /// <summary>
    /// As a share of the scale. For demand, of the latest days; otherwise, of the third of the predictions nearest to this one.
    /// </summary>
    public double ErrorQuantile(double predicted, double probability)
    {
        var rank = Array.FindIndex(_errors, each => each.Predicted >= predicted) is var above and >= 0 ? above : _errors.Length;
        var twelfth = _drifts ? 0 : Math.Clamp((int)Math.Round((12.0 * rank / _errors.Length) - 2), 0, 8);
        if (!_sortedNear.TryGetValue(twelfth, out var sorted))
        {
            _sortedNear[twelfth] = sorted = [
                .. _errors
                    .Skip(twelfth * _errors.Length / 12)
                    .Take(_errors.Length / (_drifts ? 1 : 3))
                    .Select(each => each.Error)
                    .Order(),
            ];
        }

        return _widening * SortedArrayStatistics.Quantile(sorted, probability);
    }

    /// <summary>Errors last about as long as the lead, so this many neighbouring samples are worth only one.</summary>
    private static double Alike(int lead) => 1 + (Math.Min(lead, QuarterHours.Day) / (double)Stride);

    private static double Dot(double[] weights, ReadOnlySpan<double> values)
    {
        var sum = values[0];
        for (var index = 1; index < weights.Length; index++)
        {
            sum += weights[index] * values[index];
        }

        return sum;
    }

    private static double[] Weights(List<Sample> samples, int count, int lead)
    {
        var (gram, moments) = (new double[count * count], new double[count]);
        foreach (var (values, _, outcome) in samples)
        {
            for (var row = 1; row < count; row++)
            {
                moments[row] += values[row] * (outcome - values[0]);
                for (var column = 1; column < count; column++)
                {
                    gram[(row * count) + column] += values[row] * values[column];
                }
            }
        }

        var (alike, rough) = (Alike(lead), Solve(1e-4));
        return Solve(1e-7 + (alike * samples.Average(each => Math.Pow(each.Outcome - Dot(rough, each.Values), 2)) / (Prior * Prior)));

        double[] Solve(double ridge) =>
            [
                .. (Matrix<double>.Build.Dense(count, count, gram) + Matrix<double>.Build.DenseDiagonal(count, ridge))
                    .Cholesky()
                    .Solve(Vector<double>.Build.Dense(moments)),
            ];
    }

    private readonly record struct Sample(double[] Values, double Scale, double Outcome);
}
