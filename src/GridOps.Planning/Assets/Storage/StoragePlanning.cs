using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Planning.Commitment;
using GridOps.Planning.Commitment.Model;
using GridOps.Planning.Dispatch;

namespace GridOps.Planning.Assets;

/// <summary>A battery or other store: its energy over time, its window, and the power that it can keep in reserve, (11) to (13).</summary>
internal sealed class StoragePlanning(StorageUnit store) : PlanningKind
{
    /// <summary>A store's own limits follow its charge and its temperature, so a plan goes by them only for this long.</summary>
    private static readonly TimeSpan LiveLimitsLast = TimeSpan.FromHours(1);

    public static StorageUnit Within(StorageUnit store, PowerRange range) =>
        store with { MaxChargeMw = 0 - range.LowMw, MaxDischargeMw = range.HighMw };

    /// <summary>
    /// What it is to hold at the end of a period: its backup while the grid is up, and any charge that is booked
    /// for this period or is due as it ends.
    /// </summary>
    public static double KeptSoc(StorageUnit store, Site site, PlantState state, Period period)
    {
        var isGridUp = site.Grid is { } grid && !state.BookedIn(grid, BookingKind.GridOutage, period).Any();
        var booked = state.BookedIn(store, BookingKind.Charge, period with { Duration = period.Duration + TimeSpan.FromMinutes(1) });
        return booked.Select(each => Math.Min(each.Value, store.MaxSoc)).Append(isGridUp ? store.BackupSoc : 0).Max();
    }

    public static Room RoomOf(StorageUnit store, double powerMw, double energyMwh, TimeSpan lasting)
    {
        var upMw = (energyMwh - (store.MinSoc * store.CapacityMwh)) * store.DischargeEfficiency / lasting.TotalHours;
        var downMw = ((store.MaxSoc * store.CapacityMwh) - energyMwh) / store.ChargeEfficiency / lasting.TotalHours;
        return new Room(
            Math.Max(0, Math.Min(store.MaxDischargeMw - powerMw, upMw)),
            Math.Max(0, Math.Min(store.MaxChargeMw + powerMw, downMw))
        );
    }

    /// <summary>A pinned store stops at the edge of its window.</summary>
    public override IOffer Offer(Posing posing)
    {
        var state = posing.Start.Storage[store.Name];
        state = state with { Available = state.Available && !state.IsInDoubt };
        var limits = LimitsIn(posing);
        var energyMwh = state.Soc * store.CapacityMwh;
        var pinnedMw = state.Available ? posing.PinsOf(store, Quantity.PowerSetpointMw) : [];
        for (var t = 0; t < pinnedMw.Length; t++)
        {
            var room = RoomOf(Within(store, limits.Count > 0 ? limits[t] : store.OnlineRange), 0, energyMwh, posing.Periods[t].Duration);
            pinnedMw[t] = Posing.Within(pinnedMw[t], -room.DownMw, room.UpMw);
            var drawnMw = pinnedMw[t] > 0 ? pinnedMw[t] / store.DischargeEfficiency : pinnedMw[t] * store.ChargeEfficiency;
            energyMwh -= posing.Periods[t].Hours * (drawnMw ?? 0);
        }

        double[] keptMwh = [.. posing.Periods.Select(period => store.CapacityMwh * KeptSoc(store, posing.Site, posing.Measured, period))];
        return new StorageOffer(store, state)
        {
            PinnedMw = pinnedMw,
            Overridden = posing.Overridden(store),
            Limits = limits,
            KeptMwh = keptMwh.Max() > 0 ? keptMwh : [],
        };
    }

    public override AssetModel Model(CommitmentModel commitment, IOffer offer) => new StorageModel(commitment, (StorageOffer)offer);

    public override AssetOutcome Outcome(CommitmentProblem problem, Schedule schedule, AssetPlan own) =>
        new StorageOutcome(store, problem, own);

    public override LiveAsset Live(Site site, PlantState state) => new LiveStore(store, site, state);

    /// <summary>Empty where its ratings hold throughout.</summary>
    private List<PowerRange> LimitsIn(Posing posing)
    {
        var now = posing.Measured.Storage[store.Name];
        var limits = posing.Periods.Select(RangeIn).ToList();
        return limits.TrueForAll(range => range == store.OnlineRange) ? [] : limits;

        PowerRange RangeIn(Period period)
        {
            var deratedMw = posing.Measured.BookedLimitMw(store, BookingKind.Derating, period, store.RatedMw);
            var isSoon = period.Start < posing.Measured.Time + LiveLimitsLast;
            double[] chargeMw = [store.MaxChargeMw, deratedMw, isSoon ? now.ChargeLimitMw ?? deratedMw : deratedMw];
            double[] dischargeMw = [store.MaxDischargeMw, deratedMw, isSoon ? now.DischargeLimitMw ?? deratedMw : deratedMw];
            return new PowerRange(-chargeMw.Min(), dischargeMw.Min());
        }
    }
}

/// <remarks>Energy binds now if it does in any later period, also where reserve needs it.</remarks>
internal sealed class StorageOutcome(StorageUnit store, CommitmentProblem problem, AssetPlan own) : AssetOutcome(own)
{
    private readonly StorageOffer _offer = (StorageOffer)own.Offer;
    private readonly StorageSchedule _schedule = (StorageSchedule)own.Schedule;
    private readonly double _reserveHours = problem.Reserve.StorageDuration.TotalHours;

    public override IEnumerable<(string Term, double Amount)> Costs() =>
        [("wear", problem.Periods.Zip(_schedule.PowerMw, (period, mw) => period.Hours * store.WearCostPerMwh * Math.Max(0, mw)).Sum())];

    public override Room RoomIn(int t) =>
        _offer.IsFree(t)
            ? StoragePlanning.RoomOf(
                StoragePlanning.Within(store, _offer.RangeIn(t)),
                _schedule.PowerMw[t],
                _schedule.EnergyMwh[t],
                problem.Reserve.StorageDuration
            )
            : default;

    public override string? WhyNotMore(int t)
    {
        var leftMwh = _schedule.EnergyMwh.Skip(t).Min() - (store.MaxDischargeMw * _reserveHours / store.DischargeEfficiency);
        return !_offer.IsFree(t) ? WhyNotFree()
            : _schedule.PowerMw[t] >= _offer.RangeIn(t).HighMw - NearMw ? "discharging at full power"
            : _schedule.EnergyMwh[t] / store.CapacityMwh <= store.MinSoc + 1e-4 ? "empty"
            : leftMwh <= store.MinSoc * store.CapacityMwh ? "short of stored energy"
            : null;
    }

    public override string? WhyNotLess(int t) =>
        !_offer.IsFree(t) ? WhyNotFree()
        : _schedule.PowerMw[t] <= _offer.RangeIn(t).LowMw + NearMw ? "charging at full power"
        : _schedule.EnergyMwh.Skip(t).Max() + (store.MaxChargeMw * _reserveHours) >= store.MaxSoc * store.CapacityMwh
            ? "too full to take more"
        : null;

    public override PlantState Expect(PlantState state, int t) =>
        state with
        {
            Storage = state.Storage.With(store, state.Storage[store.Name] with { Soc = _schedule.EnergyMwh[t] / store.CapacityMwh }),
        };

    private string WhyNotFree() => _offer.Initial.Available ? Pinned : "out of service";
}
