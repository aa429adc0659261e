using System.Globalization;
using GridOps.Domain.Assets;
using GridOps.Domain.Time;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The keys of prices that change with the time, and of demand charges.</summary>
internal sealed class TariffSections(AssetSections assets)
{
    private const int MaxRules = 100;
    private const int MaxCharges = 12;
    private const string Price = "price";

    private static readonly int[] IntervalMinutes = [5, 10, 15, 30, 60];

    /// <summary>
    /// One price, prices by the local time from which each holds, or a list of rules. A case may list one for each period.
    /// </summary>
    public Tariff TariffOf(Section parent, string key)
    {
        if (parent.HasListOfSections(key))
        {
            return OfRules(parent, key);
        }

        if (assets.IsCase && parent.HasList(key))
        {
            var listed = parent.RequiredNumbers(key, Bounds.Any, assets.Periods.Count);
            return Tariff.Flat(listed[^1]) with { Dated = TimeSeries.Held(assets.Periods.Zip(listed)) };
        }

        return parent.HasSection(key) ? OfSteps(parent, key) : Tariff.Flat(parent.OptionalNumber(key, Bounds.Any) ?? 0);
    }

    /// <summary>Null where the section is absent.</summary>
    /// <param name="section">Its keys.</param>
    /// <param name="sign">1 where the fee is added to the price, and -1 where it is taken off.</param>
    public MarketTerms? MarketOf(Section section, int sign)
    {
        var factor = section.OptionalNumber("factor", Bounds.Between(0, 10)) ?? 1;
        var fee = TariffOf(section, "fee_per_mwh");
        var signed = new Tariff([.. fee.Steps.Select(step => step with { PricePerMwh = sign * step.PricePerMwh })], fee.Dated?.Scaled(sign))
        {
            Rules = [.. fee.Rules.Select(rule => rule with { PricePerMwh = sign * rule.PricePerMwh })],
        };
        return section.IsPresent ? new MarketTerms(factor, signed) : null;
    }

    public List<DemandCharge> DemandChargesOf(Section grid)
    {
        var sections = grid.List("demand_charges");
        grid.Refuse(sections.Count > MaxCharges, "demand_charges", Invariant($"may have at most {MaxCharges} entries"));
        var charges = new List<DemandCharge>();
        foreach (var (index, section) in sections.Take(MaxCharges).Index())
        {
            var charge = ChargeOf(section, index == 0 ? "demand" : Invariant($"demand-{index + 1}"));
            section.Refuse(charges.Exists(other => other.Name == charge.Name), "name", "another demand charge has this name");
            charges.Add(charge);
        }

        return charges;
    }

    private static Tariff OfSteps(Section parent, string key)
    {
        var prices = parent.Child(key);
        var steps = new List<TariffStep>();
        foreach (var time in prices.Keys)
        {
            var isTime = TimeOnly.TryParseExact(time, "H:mm", CultureInfo.InvariantCulture, DateTimeStyles.None, out var from);
            prices.Refuse(!isTime || steps.Any(step => step.From == from), time, "must be a time of day such as 07:00, given once");
            steps.Add(new TariffStep(from, parent.InOurUnit(key, prices.Number(time, Bounds.Any))));
        }

        parent.Refuse(steps.Count == 0, key, "needs at least one price");
        return steps.Count == 0 ? Tariff.Flat(0) : new Tariff([.. steps.OrderBy(step => step.From)]);
    }

    private Tariff OfRules(Section parent, string key)
    {
        var sections = parent.List(key);
        parent.Refuse(sections.Count > MaxRules, key, Invariant($"may have at most {MaxRules} entries"));
        var rules = new List<TariffRule>();
        foreach (var section in sections.Take(MaxRules))
        {
            var rule = new TariffRule(
                TimetableKeys.Read(section, assets.Holidays),
                parent.InOurUnit(key, section.Number(Price, Bounds.Any))
            );
            var isLast = rules.Count == sections.Count - 1;
            section.Refuse(isLast && !rule.When.IsAlways, null, "the last entry is for all other times, so it has only a price");
            section.Refuse(!isLast && rule.When.IsAlways, null, "it holds at all times, so the entries after it would never count");
            if (!isLast && TariffDoubts.IsHidden(rule.When, rules))
            {
                section.Warn(Price, "never counts, since the entries before it cover all of its times. Put the narrower entry first");
            }

            rules.Add(rule);
        }

        return Tariff.Flat(rules[^1].PricePerMwh) with { Rules = rules[..^1] };
    }

    private DemandCharge ChargeOf(Section section, string usualName)
    {
        section.Require("interval");
        var interval = section.Duration("interval") ?? Period.QuarterHour;
        var isKnown = IntervalMinutes.Any(minutes => TimeSpan.FromMinutes(minutes) == interval);
        section.Refuse(!isKnown, "interval", "must be 5min, 10min, 15min, 30min or 1h");
        var name = section.OptionalText("name") ?? usualName;
        section.Refuse(!AssetSections.IsName(name), "name", AssetSections.NameRule);
        var ratchet = section.Child("ratchet");
        return new DemandCharge(name, section.Number("price_per_mw", Bounds.NotNegative), isKnown ? interval : Period.QuarterHour)
        {
            When = TimetableKeys.Read(section, assets.Holidays),
            RatchetShare = ratchet.IsPresent ? ratchet.Number("share", Bounds.Share) : 0,
            RatchetMonths = ratchet.IsPresent ? ratchet.OptionalWhole("months", 1, 36) ?? 11 : 0,
        };
    }
}
