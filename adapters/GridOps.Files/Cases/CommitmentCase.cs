using System.Globalization;
using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Time;
using GridOps.Files.Assets;
using GridOps.Files.Matpower;
using GridOps.Files.Sites;
using GridOps.Files.Yaml;
using GridOps.Planning.Commitment;

namespace GridOps.Files.Cases;

/// <summary>A commitment problem in a file: GridOps's own YAML, or the JSON of PGLib-UC. The keys are listed in docs/commitment.md.</summary>
public static class CommitmentCase
{
    internal const int MaxPeriods = 2000;
    private const int MaxUnits = 20_000;

    /// <summary>For a case that gives no date.</summary>
    internal static readonly DateTime UsualStart = new(2001, 1, 1);

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static CommitmentProblem Read(string path) => Read(new Document(path));

    internal static CommitmentProblem Read(Document document)
    {
        var (path, text) = (document.Path, YamlFile.TextOf(document));
        var isJson = text.AsSpan().TrimStart().StartsWith('{') || path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);
        return YamlFile.Read(document, isJson ? JsonTree.Parse(path, text) : YamlTree.Parse(path, text), root =>
        {
            var isPglib = isJson && !root.Has("version");
            var problem = isPglib ? PglibCase.Read(root) : ReadOwn(root, path);
            var supplyMw = problem
                .Offers.Select(offer => offer.Asset)
                .Where(asset => asset.Sign > 0)
                .Sum(asset => asset.OnlineRange.HighMw);
            var doubt = root.FileHasErrors ? null : Kilowatts.Doubt(problem.DemandMw.Max(), supplyMw, "all the supply");
            root.Refuse(doubt is not null, isPglib ? "demand" : "demand_mw", doubt ?? "");
            return problem with { Warnings = document.Warnings };
        });
    }

    /// <summary>Puts a case that names no buses on a MATPOWER network. Each asset's name must begin with the number of its bus.</summary>
    /// <exception cref="BadInputException">The network cannot be used, or a name has no bus in it.</exception>
    public static CommitmentProblem OnNetwork(CommitmentProblem problem, string networkPath) =>
        OnNetwork(problem, new Document(networkPath));

    internal static CommitmentProblem OnNetwork(CommitmentProblem problem, Document network)
    {
        var (networkPath, transmission, errors) = (network.Path, TransmissionOf(network), new List<InputError>());
        var buses = transmission.Network.Buses.Select(bus => bus.Id).ToHashSet();
        if (problem.Exchange is not null)
        {
            throw new BadInputException(networkPath, null, "a case with a grid must name its network and buses itself");
        }

        problem = problem.With([.. problem.Offers.Select(offer => offer.AtBus(BusOf(offer.Asset.Name)))]) with
        {
            Transmission = transmission,
        };
        BadInputException.ThrowIfAny(errors);
        return problem;

        int BusOf(string name)
        {
            if (
                !int.TryParse(string.Concat(name.TakeWhile(char.IsAsciiDigit)), CultureInfo.InvariantCulture, out var bus)
                || !buses.Contains(bus)
            )
            {
                errors.Add(new InputError(networkPath, null, null, $"it has no bus whose number begins the name {Spelling.Quote(name)}"));
            }

            return bus;
        }
    }

    private static Transmission TransmissionOf(Document document)
    {
        var (network, conditions, _) = MatpowerFile.Read(document);
        var used = network.Buses.Zip(conditions).Where(bus => bus.Second.Kind != BusKind.Isolated).ToList();
        var ids = used.Select(bus => bus.First.Id).ToHashSet();
        network = network with
        {
            Buses = [.. used.Select(bus => bus.First)],
            Branches =
            [
                .. network.Branches.Where(branch => branch.InService && ids.Contains(branch.FromBus) && ids.Contains(branch.ToBus)),
            ],
        };
        var fault =
            network.Islands() is [_, var apart, ..] ? Invariant($"bus {apart[0]} is not connected to bus {network.Buses[0].Id}")
            : network.Branches.FirstOrDefault(branch => branch.ReactancePu == 0) is { } shorted
                ? $"branch {shorted} has no reactance, which a DC flow needs"
            : !(used.Sum(bus => bus.Second.Demand.Mw) > 0) ? "it has no load, by which to spread the demand over its buses"
            : null;
        return fault is null
            ? Offers.Of(network, used.Select(bus => (bus.First.Id, bus.Second.Demand.Mw)))
            : throw new BadInputException(document.Path, null, fault);
    }

    private static CommitmentProblem ReadOwn(Section root, string path)
    {
        CommonSections.RequireVersion(root, path);
        _ = root.OptionalText("name");
        var (zone, demandMw) = (CommonSections.TimeZoneOf(root), root.RequiredNumbers("demand_mw", Bounds.NotNegative, null));
        var (start, length) = (
            root.Instant("start", zone) ?? zone.FirstInstantOf(UsualStart),
            root.Duration("period", "1min", "1d") ?? TimeSpan.FromHours(1)
        );
        root.Refuse(
            root.HasList("demand_mw") && demandMw.Length is 0 or > MaxPeriods,
            "demand_mw",
            Invariant($"must have 1 to {MaxPeriods} values")
        );
        Period[] periods =
        [
            .. Enumerable.Range(0, Math.Clamp(demandMw.Length, 1, MaxPeriods)).Select(t => new Period(start + (t * length), length)),
        ];

        var (network, reserve) = (root.Child("network"), root.Child("reserve"));
        network.Require("file");
        var (transmission, survivesOutage) = (network.NamedFile("file", TransmissionOf), network.Flag("line_outages") ?? false);
        var assets = new AssetSections(root, transmission?.Network ?? Network.SingleBus)
        {
            Zone = zone,
            Periods = periods,
            Currency = CommonSections.CurrencyOf(root),
            Holidays = CommonSections.HolidaysOf(root),
        };
        List<Asset> read = [.. AssetReader.All.Where(reader => reader.IsInCases).SelectMany(reader => reader.Read(assets))];
        var offers = assets
            .Sections.SelectMany(each => AssetReader.For(each.Asset).OffersOf(each.Asset, each.Section, assets))
            .Take(MaxUnits + 1)
            .ToList();
        var problem = new CommitmentProblem
        {
            Periods = periods,
            DemandMw = demandMw,
            LossMw = new double[periods.Length],
            Reserve = CommonSections.ReserveOf(reserve, new()) with { SharesRamp = reserve.Flag("shares_ramp") ?? false },
            ExtraReserveMw = reserve.Numbers("extra_mw", Bounds.NotNegative, periods.Length) ?? [],
            Transmission = transmission is null ? null : transmission with { SurvivesLineOutage = survivesOutage },
            ShortfallPrices = CommonSections.UsualPrices(read),
            IsFleet = !(root.Flag("island") ?? false),
            IsStrict = true,
            Currency = assets.Currency,
        }.With(offers);
        if (offers.Count > MaxUnits)
        {
            throw new BadInputException(path, null, Invariant($"it has more than {MaxUnits} units and other assets, counting copies"));
        }

        var twice = offers.CountBy(offer => offer.Asset.Name).FirstOrDefault(name => name.Value > 1).Key;
        root.Refuse(twice is not null && !root.FileHasErrors, "units", $"count gives a unit the name {twice}, which another has");
        return problem;
    }
}
