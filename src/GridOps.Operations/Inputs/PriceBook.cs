using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using GridOps.Domain.Assets;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;

namespace GridOps.Operations.Inputs;

/// <summary>Keeps the dated prices that have come since the site file was read: pushed, polled, or in a file that has changed.</summary>
/// <param name="journal">Keeps the last good ones of each source.</param>
/// <param name="hidesUnpublished">For a simulation, whose site has all its prices from the start.</param>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore with no wait handle holds nothing to release.")]
internal sealed class PriceBook(IJournal journal, bool hidesUnpublished)
{
    /// <summary>A week after its last price, a source that no site file names is no longer missed.</summary>
    private static readonly TimeSpan Kept = TimeSpan.FromDays(7);
    private static readonly TimeSpan Ahead = TimeSpan.FromDays(35);

    /// <summary>No plan reaches further from now, either way.</summary>
    private static readonly TimeSpan Reach = TimeSpan.FromDays(3);

    /// <summary>Prices that are this late are missing.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromHours(2);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly ConcurrentDictionary<PriceSource, DatedPrices> _bySource = [];

    /// <summary>Why prices cannot be taken up; null where they can. At such a price a plan would rather shed load than import.</summary>
    public static string? FaultOf(DatedPrices prices, Site site) =>
        prices.Values.DefaultIfEmpty().MaxBy(Math.Abs) is var dearest && Math.Abs(dearest) > site.ShortfallPrices.EnergyPerMwh / 2
            ?
                Invariant($"a price of {dearest} per MWh is over half the site's price of unserved energy. If it is right, raise ")
                    + "shortfall_prices.energy_per_mwh"
            : null;

    /// <summary>The time for which pushed and polled prices are kept.</summary>
    public static Period KeptAt(DateTimeOffset now) => new(now - Kept, Kept + Ahead);

    public async Task RestoreAsync(GridConnection? grid)
    {
        foreach (var stored in await journal.ListCarriedAsync<SourcedPrices>())
        {
            _bySource[stored.Source] = stored.Prices;
        }

        TakeSite(grid);
    }

    /// <summary>For a site that has just been read. Its file's last good prices stay only if that could not be read.</summary>
    public void TakeSite(GridConnection? grid)
    {
        if (grid?.PricesFile is null || grid.DatedPrices.Values.Any())
        {
            _bySource.TryRemove(PriceSource.File, out _);
        }
    }

    /// <summary>A file takes the place of all that it had. Other prices go over those before. Returns whether any has changed.</summary>
    public async Task<bool> TakeAsync(SourcedPrices news, GridConnection grid, DateTimeOffset now, AuditEntry? entry = null)
    {
        await _turn.WaitAsync();
        try
        {
            var kept = KeptAt(now);
            var isFile = news.Source == PriceSource.File;
            var before = _bySource.GetValueOrDefault(news.Source, isFile ? grid.DatedPrices : DatedPrices.None);
            var after = isFile ? news.Prices : news.Prices.Over(before).Within(kept);
            var hasChanged = !after.Within(kept).IsSameAs(before.Within(kept));
            if (isFile || hasChanged || entry is not null)
            {
                await journal.SaveCarriedAsync(news.Source.ToString(), new SourcedPrices(news.Source, after.Within(kept)), entry);
            }

            _bySource[news.Source] = after;
            return hasChanged;
        }
        finally
        {
            _turn.Release();
        }
    }

    public PlanPrices For(GridConnection grid, TimeZoneInfo zone, DateTimeOffset now)
    {
        var pushed = _bySource.GetValueOrDefault(PriceSource.Pushed, DatedPrices.None).Within(KeptAt(now));
        var polled = grid.PricesUrl is null ? DatedPrices.None : _bySource.GetValueOrDefault(PriceSource.Url, DatedPrices.None);
        var file = grid.PricesFile is null ? grid.DatedPrices : _bySource.GetValueOrDefault(PriceSource.File, grid.DatedPrices);
        var sides = PriceSide
            .Both.Where(side => side.Of(polled).Points.Count + side.Of(file).Points.Count > 0 || IsFeed(side, pushed))
            .ToList();
        sides = sides.Count == 0 && (grid.PricesUrl ?? grid.PricesFile) is not null ? [PriceSide.Buying] : sides;

        var knownAt = grid.PricesKnownAt ?? (grid.PricesUrl is null ? null : GridConnection.UsualPricesKnownAt);
        var (from, until) = (now - Reach, now + Reach);
        var near = new Period(from, until - from);
        var shown = hidesUnpublished && knownAt is { } time ? new Period(from, PublishedUntil(zone, now, time) - from) : near;
        var known = pushed.Within(near).Over(polled.Within(near).Over(file.Within(shown)));
        var expected = known;
        if (knownAt is { } daily)
        {
            var due = PublishedUntil(zone, now - Grace, daily);
            var earlier = known.Shifted(TimeSpan.FromDays(1)).Over(known.Shifted(TimeSpan.FromDays(2)));
            expected = known.Over(earlier.Within(new Period(due, until - due)));
        }

        return new PlanPrices(grid.With(expected), known, expected) { Sides = sides };
    }

    /// <summary>Selling prices that were pushed for a few hours are an event, and none are missed after them.</summary>
    private static bool IsFeed(PriceSide side, DatedPrices pushed) =>
        side.Of(pushed).Intervals().Sum(each => each.Period.Hours) is var hours && (side == PriceSide.Buying ? hours > 0 : hours >= 12);

    /// <summary>The end of the last local day whose prices are out at an instant.</summary>
    private static DateTimeOffset PublishedUntil(TimeZoneInfo zone, DateTimeOffset instant, TimeOnly knownAt) =>
        zone.Day(zone.DateOf(instant).AddDays(TimeOnly.FromDateTime(zone.WallClock(instant)) >= knownAt ? 1 : 0)).End;
}
