using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Time;

namespace GridOps.Planning.Commitment;

/// <summary>Puts the pins of the measured state into a problem. A pin holds for every period that it reaches into.</summary>
internal sealed class PinnedOffers(PlantState measured, IReadOnlyList<Period> periods)
{
    public CommitmentProblem Into(CommitmentProblem problem) =>
        measured.Pins.Count == 0
            ? problem
            : problem with
            {
                Units = [.. problem.Units.Select(Unit)],
                Renewables = [.. problem.Renewables.Select(Renewable)],
                Storage = [.. problem.Storage.Select(Store)],
                FlexibleLoads = [.. problem.FlexibleLoads.Select(Load)],
            };

    /// <summary>By period, the greatest; empty where there is none at all.</summary>
    private double?[] ValuesOf(Asset asset, Quantity setpoint)
    {
        double?[] values =
        [
            .. periods.Select(period => period.Samples().Prepend(period.Start).Max(at => measured.PinOf(asset, setpoint, at)?.Value)),
        ];
        return Array.TrueForAll(values, value => value is null) ? [] : values;
    }

    private int[] Overridden(Asset asset) =>
        [
            .. from period in periods.Index()
            let pins = period.Item.Samples().Prepend(period.Item.Start).Select(at => measured.PinOf(asset, Quantity.PowerSetpointMw, at))
            where pins.OfType<Pin>().Select(pin => pin.Cause).Distinct().SequenceEqual([PinCause.Override])
            select period.Index,
        ];

    private FlexibleOffer Load(FlexibleOffer offer) =>
        offer with
        {
            PinnedMw = ValuesOf(offer.Load, Quantity.PowerSetpointMw),
            Overridden = Overridden(offer.Load),
        };

    /// <summary>On is a promised start in each period, and off is an outage, so that the unit's own limits still leave it a schedule.</summary>
    private UnitOffer Unit(UnitOffer offer)
    {
        var (unit, statuses) = (offer.Unit, periods.Zip(ValuesOf(offer.Unit, Quantity.RunCommand)).Index().ToList());
        var ready = offer.Initial.Running ? periods[0].Start : offer.Initial.OnlineAt ?? measured.Time + unit.StartDelay;
        var off = statuses.FindAll(each => each.Item.Second == 0 && !unit.IsOutIn(each.Item.First));
        var on = statuses.Where(each => each.Item.Second == 1 && each.Item.First.Start >= ready).Select(each => each.Item.First.Start);
        return offer with
        {
            Unit = unit with { Outages = [.. unit.Outages, .. off.Select(each => new Outage(each.Item.First.Start, each.Item.First.End))] },
            KeptOff = offer.Initial.Available ? off.ConvertAll(each => each.Index) : [],
            PromisedStarts = [.. offer.PromisedStarts.Union(on).Order()],
            Overridden = Overridden(unit),
            PinnedMw =
            [
                .. ValuesOf(unit, Quantity.PowerSetpointMw)
                    .Zip(periods, (mw, period) => Within(mw, unit.MinPowerMw, unit.MaxPowerMwIn(period))),
            ],
        };
    }

    private RenewableOffer Renewable(RenewableOffer offer)
    {
        var limitsMw = ValuesOf(offer.Plant, Quantity.PowerLimitMw);
        double[] availableMw = [.. offer.AvailableMw.Zip(limitsMw, (mw, limitMw) => Math.Min(mw, limitMw ?? mw))];
        return limitsMw.Length == 0
            ? offer
            : offer with
            {
                AvailableMw = availableMw,
                MustTakeMw = [.. availableMw.Zip(limitsMw, (mw, limitMw) => limitMw is null ? 0 : mw)],
            };
    }

    /// <summary>A pinned store stops at the edge of its window.</summary>
    private StorageOffer Store(StorageOffer offer)
    {
        var (store, soc, pinnedMw) = (
            offer.Store,
            offer.Initial.Soc,
            offer.Initial.Available ? ValuesOf(offer.Store, Quantity.PowerSetpointMw) : []
        );
        for (var t = 0; t < pinnedMw.Length; t++)
        {
            var mwPerSoc = store.CapacityMwh / periods[t].Hours;
            pinnedMw[t] = Within(
                pinnedMw[t],
                -Math.Clamp((store.MaxSoc - soc) * mwPerSoc / store.ChargeEfficiency, 0, store.MaxChargeMw),
                Math.Clamp((soc - store.MinSoc) * mwPerSoc * store.DischargeEfficiency, 0, store.MaxDischargeMw)
            );
            soc -= (pinnedMw[t] > 0 ? pinnedMw[t] / store.DischargeEfficiency : pinnedMw[t] * store.ChargeEfficiency) / mwPerSoc ?? 0;
        }

        return offer with
        {
            PinnedMw = pinnedMw,
            Overridden = Overridden(store),
        };
    }

    private static double? Within(double? mw, double minMw, double maxMw) =>
        mw is { } value ? Math.Max(minMw, Math.Min(value, maxMw)) : null;
}
