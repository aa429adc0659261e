using GridOps.Domain.Assets;

namespace GridOps.Planning.VoltVar;

/// <summary>The reactive power that a source can give at a given active power.</summary>
public readonly record struct ReactiveRange(double MinMvar, double MaxMvar)
{
    public static ReactiveRange Of(Asset source, double powerMw)
    {
        var (minMvar, maxMvar) = source.ReactiveRangeMvar;
        var range = source.ConverterRatingMva is { } mva ? OfConverter(mva, powerMw) : new ReactiveRange(minMvar, maxMvar);
        return source.PinnedMvar is { } mvar ? new ReactiveRange(range.Clamp(mvar), range.Clamp(mvar)) : range;
    }

    public double Clamp(double mvar) => Math.Clamp(mvar, MinMvar, MaxMvar);

    internal static ReactiveRange OfConverter(double mva, double powerMw)
    {
        var mvar = Math.Sqrt(Math.Max(0, (mva * mva) - (powerMw * powerMw)));
        return new ReactiveRange(-mvar, mvar);
    }
}
