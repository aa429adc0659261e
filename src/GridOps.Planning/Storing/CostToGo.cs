namespace GridOps.Planning.Storing;

/// <summary>A stretch of stored energy, and what each MWh of it is worth.</summary>
internal readonly record struct Slice(double WidthMwh, double PerMwh);

/// <summary>
/// The cost from some time on, as a convex function of the usable energy that is in store then. One step back in time is exact: the
/// slices of the step's own cost are merged with these in order of worth.
/// </summary>
/// <param name="WhenEmpty">With nothing in store.</param>
/// <param name="Slices">From empty to full, with a worth that never rises.</param>
internal readonly record struct CostToGo(double WhenEmpty, Slice[] Slices)
{
    /// <summary>The weighted mean of several, in equal steps.</summary>
    public static CostToGo Mean(IReadOnlyList<(CostToGo Cost, double Weight)> parts, double capacityMwh, int steps)
    {
        var total = parts.Sum(part => part.Weight);
        var stepMwh = capacityMwh / steps;
        var worths = new double[steps];
        foreach (var (cost, weight) in parts)
        {
            var fromMwh = 0.0;
            foreach (var (widthMwh, perMwh) in cost.Slices)
            {
                var toMwh = fromMwh + widthMwh;
                for (var step = (int)(fromMwh / stepMwh); step < steps && step * stepMwh < toMwh; step++)
                {
                    worths[step] += weight * perMwh * (Math.Min(toMwh, (step + 1) * stepMwh) - Math.Max(fromMwh, step * stepMwh));
                }

                fromMwh = toMwh;
            }
        }

        return new CostToGo(
            parts.Sum(part => part.Weight * part.Cost.WhenEmpty) / total,
            Array.ConvertAll(worths, worth => new Slice(stepMwh, worth / (total * stepMwh)))
        );
    }

    public double At(double energyMwh)
    {
        var cost = WhenEmpty;
        foreach (var (widthMwh, perMwh) in Slices)
        {
            cost -= perMwh * Math.Clamp(energyMwh, 0, widthMwh);
            energyMwh -= widthMwh;
        }

        return cost;
    }

    /// <summary>The same function one step earlier.</summary>
    public CostToGo Before(StepCost step, double capacityMwh)
    {
        Span<Slice> merged = stackalloc Slice[Slices.Length + step.Slices.Length];
        var (own, other, count) = (0, 0, 0);
        var whenEmpty = WhenEmpty + step.WhenCharging;

        // The merged slices begin at an energy from which a full charge would just reach empty.
        var fromMwh = -step.ChargeMwh;
        while (fromMwh < capacityMwh && (own < Slices.Length || other < step.Slices.Length))
        {
            var isOwn = other == step.Slices.Length || (own < Slices.Length && Slices[own].PerMwh > step.Slices[other].PerMwh);
            var (widthMwh, perMwh) = isOwn ? Slices[own++] : step.Slices[other++];
            var belowMwh = Math.Clamp(-fromMwh, 0, widthMwh);
            var keptMwh = Math.Min(fromMwh + widthMwh, capacityMwh) - (fromMwh + belowMwh);
            whenEmpty -= perMwh * belowMwh;
            fromMwh += widthMwh;
            if (keptMwh <= 0)
            {
                continue;
            }

            if (count > 0 && merged[count - 1].PerMwh == perMwh)
            {
                keptMwh += merged[--count].WidthMwh;
            }

            merged[count++] = new Slice(keptMwh, perMwh);
        }

        return new CostToGo(whenEmpty, merged[..count].ToArray());
    }
}

/// <summary>The cost of one step, as a convex function of the energy that the store gives up in it.</summary>
/// <param name="WhenCharging">With all the charge that it can take.</param>
/// <param name="ChargeMwh">What that adds to the store.</param>
/// <param name="Slices">What each MWh less of charge, and then each MWh of discharge, saves. That never rises.</param>
internal readonly record struct StepCost(double WhenCharging, double ChargeMwh, Slice[] Slices);
