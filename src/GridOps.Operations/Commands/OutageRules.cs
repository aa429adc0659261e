using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Assets;

namespace GridOps.Operations.Commands;

/// <summary>An outage as an operator gives it.</summary>
internal sealed record OutageTerms(DateTimeOffset? From, DateTimeOffset Until, double MaxPowerMw)
{
    /// <summary>Whether one that looks like a slip is refused, so that the operator can be asked again.</summary>
    public bool RefusesDoubtful { get; init; }
}

/// <summary>What an outage may be, and what is allowed and yet is more often a slip.</summary>
internal sealed class OutageRules(Site site, Directives directives, DateTimeOffset now)
{
    private static readonly TimeSpan LongPast = TimeSpan.FromDays(1);
    private static readonly TimeSpan FarAhead = TimeSpan.FromDays(2 * 366);

    /// <exception cref="RefusedException">It cannot be, or is doubtful and was not to be taken then.</exception>
    public void Check(Asset asset, AssetOutage outage, bool refusesDoubtful)
    {
        RefusedException.Require(
            outage.Until > outage.From && outage.Until > now,
            "end_time",
            "must be after the start, and in the future"
        );
        var (lowMw, highMw) = asset.OnlineRange;
        var operated = OperatedAsset.For(asset);
        RefusedException.Require(
            outage.MaxPowerMw == 0 || (outage.MaxPowerMw > 0 && operated.CanBeDeratedTo(outage.MaxPowerMw)),
            "max_power_mw",
            operated.CanBeDeratedTo(highMw)
                ? $"must be from {site.Display.Power(Math.Max(0, lowMw))} to {site.Display.Power(highMw)}, "
                    + "or be left out for an outage in full"
                : $"must be left out, since {asset.Name} cannot be derated"
        );
        if (refusesDoubtful && DoubtOf(outage) is { } doubt)
        {
            throw RefusedException.NotNow(doubt);
        }
    }

    /// <summary>Null where there is none.</summary>
    public string? DoubtOf(AssetOutage outage)
    {
        var others = directives.Outages.Where(each => each.Id != outage.Id && each.Asset == outage.Asset);
        var isStartNew = !directives.Outages.Any(each =>
            each.Id == outage.Id && (each.From - outage.From).Duration() < TimeSpan.FromMinutes(1)
        );
        return others.FirstOrDefault(each => each.From < outage.Until && outage.From < each.Until) is { } other
                ? $"{outage.Asset} is already {Describe(other)}."
            : isStartNew && now - outage.From > LongPast ? $"It begins {Wording.Of(now - outage.From)} ago, on {Local(outage.From)}."
            : outage.Until - now > FarAhead ? $"It ends more than two years from now, on {Local(outage.Until)}."
            : null;
    }

    public string Describe(AssetOutage outage) =>
        (outage.MaxPowerMw == 0 ? "out" : $"derated to {site.Display.Power(outage.MaxPowerMw, "0.######")}")
        + $" from {Local(outage.From)} until {Local(outage.Until)}";

    private string Local(DateTimeOffset instant) => Invariant($"{site.TimeZone.WallClock(instant):yyyy-MM-dd HH:mm}");
}
