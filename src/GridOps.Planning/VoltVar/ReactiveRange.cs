using GridOps.Domain.Assets;

namespace GridOps.Planning.VoltVar;

/// <summary>The reactive power that a source can give at a given active power.</summary>
public readonly record struct ReactiveRange(double MinMvar, double MaxMvar)
{
    public static ReactiveRange Of(Asset source, double powerMw)
    {
        var range = source switch
        {
            ThermalUnit unit => new ReactiveRange(unit.MinReactiveMvar, unit.MaxReactiveMvar),
            RenewablePlant { ConverterMva: { } mva } => OfConverter(mva, powerMw),
            StorageUnit { ConverterMva: { } mva } => OfConverter(mva, powerMw),
            _ => default,
        };
        return source.PinnedMvar is { } mvar ? new ReactiveRange(range.Clamp(mvar), range.Clamp(mvar)) : range;
    }

    public double Clamp(double mvar) => Math.Clamp(mvar, MinMvar, MaxMvar);

    internal static ReactiveRange OfConverter(double mva, double powerMw)
    {
        var mvar = Math.Sqrt(Math.Max(0, (mva * mva) - (powerMw * powerMw)));
        return new ReactiveRange(-mvar, mvar);
    }
}
