using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Operations.Assets;

namespace GridOps.Operations.Belief;

/// <summary>The meter that is taken to be wrong.</summary>
/// <param name="Meter">Its asset.</param>
/// <param name="EstimateMw">What the other meters imply for it.</param>
/// <param name="Others">The assets whose meters are nearly as likely to be.</param>
internal sealed record Suspicion(Asset Meter, double EstimateMw, IReadOnlyList<string> Others)
{
    public bool IsSure => Others.Count == 0;
}

/// <summary>
/// Any one meter could be wrong by all that the balance is out. This scores each: by whether that would bring it nearer to what is
/// expected of it, from -1 to 1, and by whether it stands still. The leader takes up whatever is left, so nothing is expected of it.
/// </summary>
/// <param name="evidence">The readings.</param>
/// <param name="habits">By asset.</param>
/// <param name="balancedMw">Each asset's power when the believed values last balanced.</param>
/// <param name="surplusMw">What the sources' meters show beyond the loads' meters and the losses.</param>
internal sealed class Suspects(
    Evidence evidence,
    IReadOnlyDictionary<string, MeterHabit> habits,
    IReadOnlyDictionary<string, double?> balancedMw,
    double surplusMw
)
{
    /// <summary>For a meter that used to move, and has stopped. It outweighs any jump.</summary>
    private const double HasStopped = 2.5;

    /// <summary>For a load's meter that has never been lively. It outweighs the leader only where that means more demand.</summary>
    private const double IsStillAndLow = 1.2;
    private const double IsStill = 0.5;

    private const double IsBeyondRating = 1.5;

    /// <summary>Scores that are nearer than this do not tell two meters apart.</summary>
    private const double Near = 0.75;

    private const int MaxNamed = 3;

    private readonly PowerLedger _ledger = new(evidence);

    /// <summary>Null where no single meter can explain it.</summary>
    /// <param name="before">
    /// At the last look. An estimate then counts as what is expected, so what was in doubt must be carried over.
    /// </param>
    public Suspicion? Likeliest(Suspicion? before)
    {
        var scored = _ledger
            .Sources.Concat(_ledger.Loads)
            .Where(asset => evidence.Accepted(asset, Quantity.PowerMw) is not null && CouldGive(asset, ImpliedMw(asset)))
            .Select(asset => (Asset: asset, Score: ScoreOf(asset)))
            .OrderByDescending(each => Math.Round(each.Score, 1))
            .ThenBy(each => ImpliedMw(each.Asset) > 1.2 * each.Asset.RatedMw)
            .ThenByDescending(each => each.Asset.RatedMw)
            .ToList();
        if (scored is not [var (meter, best), ..])
        {
            return null;
        }

        if (meter == before?.Meter)
        {
            return before with { EstimateMw = ImpliedMw(meter), Others = habits[meter.Name].HasLostItsNoise ? [] : before.Others };
        }

        // An error that has crept up shows nothing of whose it is.
        var hasCrept = best < Near && Math.Abs(surplusMw - SurplusBeforeMw()) < Math.Abs(surplusMw) / 2;
        var others = scored.Skip(1).Where(each => hasCrept || best - each.Score < Near || MayHaveFrozen(each.Asset));
        return new Suspicion(meter, ImpliedMw(meter), [.. others.Select(each => each.Asset.Name).Take(MaxNamed)]);
    }

    private double ReadMw(Asset asset) => evidence.Accepted(asset, Quantity.PowerMw).GetValueOrDefault();

    private double ImpliedMw(Asset asset) => ReadMw(asset) - (asset.Sign * surplusMw);

    private bool MayHaveFrozen(Asset asset) => asset == _ledger.Leader && habits[asset.Name].IsStill;

    private double SurplusBeforeMw() =>
        _ledger.Sources.Concat(_ledger.Loads).Sum(asset => asset.Sign * balancedMw.GetValueOrDefault(asset.Name) ?? 0)
        - evidence.LossMw;

    private bool CouldGive(Asset asset, double mw)
    {
        var (minMw, maxMw) = OperatedAsset.For(asset).TrueRange;
        return mw >= minMw - _ledger.ToleranceMw && mw <= maxMw + _ledger.ToleranceMw;
    }

    private double ScoreOf(Asset asset)
    {
        var habit = habits[asset.Name];
        var orderedMw = asset is Load ? null : _ledger.OrderedMw(asset);
        var expectedMw = asset == _ledger.Leader ? null : orderedMw ?? balancedMw.GetValueOrDefault(asset.Name);
        var nearer = expectedMw is { } mw ? (Math.Abs(ReadMw(asset) - mw) - Math.Abs(ImpliedMw(asset) - mw)) / Math.Abs(surplusMw) : 0;

        // A source that rests at its setpoint has every reason to stand still.
        var isAtRest =
            Math.Abs(ReadMw(asset) - (orderedMw ?? 0)) <= asset.IdleMw(evidence.Site) && asset is not Load && asset != _ledger.Leader;
        var stillness =
            isAtRest ? 0
            : habit.HasStopped ? HasStopped
            : habit.IsStill && asset is Load ? (surplusMw > 0 ? IsStillAndLow : IsStill)
            : 0;
        return nearer + stillness + (CouldGive(asset, ReadMw(asset)) ? 0 : IsBeyondRating);
    }
}
