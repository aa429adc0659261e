using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>
/// The tags of an asset that names its SunSpec models. Each is guarded by its model's id, so that nothing is written to a device whose
/// map has moved. Each setpoint sets its revert timer, and is written again within that time for as long as it holds.
/// </summary>
internal sealed class SunSpecTags(Asset asset, string server, int? unit, TimeSpan lifetime, bool hasRevertTimers)
{
    private const double MegaPerUnit = 1e-6;
    private const double Percent = 0.01;

    private static readonly int[] Measuring = [701, 103, 102, 101, 113, 112, 111, 203, 204, 202, 201, 213, 214, 212, 211];

    private readonly Dictionary<int, int> _addresses = [];

    private double RatedW => Math.Max(asset.RatedMw, asset.OnlineRange.HighMw) / MegaPerUnit;

    /// <summary>Null for an asset that names none.</summary>
    public static SunSpecTags? Read(Section owner, Asset asset, Site site, string server, int? unit)
    {
        var section = owner.Child("sunspec");
        var tags = new SunSpecTags(asset, server, unit, site.SetpointLifetime, section.Flag("revert_timers") ?? true);
        section.Refuse(section.IsPresent && !section.Has("models"), "models", "is required, as gridops modbus scan prints it");
        foreach (var row in section.Rows("models", Bounds.Whole(0, 65_000), 2).Where(row => Array.TrueForAll(row, double.IsFinite)))
        {
            section.Refuse(
                !SunSpec.Models.ContainsKey((int)row[0]),
                "models",
                Invariant($"has model {row[0]}, which GridOps does not use")
            );
            section.Refuse(!tags._addresses.TryAdd((int)row[0], (int)row[1]), "models", Invariant($"has model {row[0]} twice"));
        }

        return section.IsPresent ? tags : null;
    }

    /// <summary>Null where the models have nothing for it.</summary>
    public Tag? TagOf(Quantity quantity) =>
        quantity switch
        {
            Quantity.PowerMw => Measured(quantity, MegaPerUnit, RatedW, Measuring, "W"),
            Quantity.ReactiveMvar => Measured(quantity, MegaPerUnit, RatedW, Measuring, "Var", "VAr", "VAR"),
            Quantity.FrequencyHz => Measured(quantity, 1, 100, Measuring, "Hz"),
            Quantity.Soc => Measured(quantity, Percent, 100, [713, 802, 124], "SoC", "ChaState"),
            Quantity.MaxChargeMw => Measured(quantity, MegaPerUnit, RatedW, [802], "WChaRteMax"),
            Quantity.MaxDischargeMw => Measured(quantity, MegaPerUnit, RatedW, [802], "WDisChaRteMax"),
            Quantity.Available => Available(),
            Quantity.PowerLimitMw when Has(704) => Share(quantity, 704, "WMaxLimPct", "WMaxLimPctRvrtTms", ("WMaxLimPctEna", 1)),
            Quantity.PowerLimitMw when Has(123) => Share(quantity, 123, "WMaxLimPct", "WMaxLimPct_RvrtTms", ("WMaxLim_Ena", 1)),
            Quantity.PowerSetpointMw when Has(704) => Absolute(quantity, "WSet", mode: 1),
            Quantity.PowerSetpointMw when Has(124) => Rates(),
            Quantity.ReactiveSetpointMvar when Has(704) => Absolute(quantity, "VarSet", mode: 4),
            Quantity.ReactiveSetpointMvar when Has(123) => Share(
                quantity,
                123,
                "VArWMaxPct",
                "VArPct_RvrtTms",
                ("VArPct_Mod", 1),
                ("VArPct_Ena", 1)
            ),
            _ => null,
        };

    /// <summary>The finest power of ten at which a register holds twice so much.</summary>
    private static double ExponentFor(double most) => Math.Ceiling(Math.Log10(Math.Max(1, most) / 16_000));

    private bool Has(int model) => _addresses.ContainsKey(model);

    private Slot SlotAt(int model, int offset, WordType type) =>
        new(new Point($"{new ModbusAddress(ModbusTable.Holding, _addresses[model] + offset)}") { Unit = unit, Type = type })
        {
            Missing = SunSpec.NotImplemented(type),
        };

    private Slot SlotOf(int model, string name) => SlotAt(model, SunSpec.Models[model][name].Offset, SunSpec.Models[model][name].Type);

    private Mark GuardOf(int model) => new(SlotAt(model, 0, WordType.Uint16), model);

    private TagForm FormOf(int model, string name, double most) =>
        new()
        {
            Terms = [SlotOf(model, name)],
            Factors = SunSpec.Models[model][name].Scale is { } offset
                ? [new(SlotAt(model, offset, WordType.Int16), true, ExponentFor(most))]
                : [],
            Guards = [GuardOf(model)],
        };

    private Tag TagOf(Quantity quantity, double scale, TagForm form) =>
        new(new Signal(asset.Name, quantity), server, form.Terms[0].Point.Node, scale) { Form = form };

    private Tag? Measured(Quantity quantity, double scale, double most, int[] models, params string[] names) =>
        (
            from model in models.Where(Has)
            from name in names.Where(SunSpec.Models[model].ContainsKey)
            select TagOf(quantity, scale, FormOf(model, name, most))
        ).FirstOrDefault();

    /// <summary>In every state but that of a fault.</summary>
    private Tag? Available()
    {
        var (first, fault) = Has(701) ? (0, 6) : (1, 7);
        var states = Enumerable.Range(first, 8).OrderBy(raw => raw != first + 3).Select(raw => new State(raw, raw == fault ? 0 : 1));
        return Measured(Quantity.Available, 1, 1, Measuring, "InvSt", "St") is { } tag
            ? tag with
            {
                Form = tag.Shape with { States = [.. states] },
            }
            : null;
    }

    private Tag Absolute(Quantity quantity, string name, int mode)
    {
        var form = FormOf(704, name, RatedW);
        return TagOf(
            quantity,
            MegaPerUnit,
            Written(form, 704, $"{name}RvrtTms", [Set(704, $"{name}Mod", mode), ValueOf(form), Set(704, $"{name}Ena", 1)])
        );
    }

    /// <summary>In per cent of the nameplate's rating or, where the device has no such model, of the asset's.</summary>
    private Tag Share(Quantity quantity, int model, string name, string timer, params (string Name, int Value)[] after)
    {
        var form = FormOf(model, name, 100);
        form = Written(form, model, timer, [ValueOf(form), .. after.Select(each => Set(model, each.Name, each.Value))]);
        return Has(702) ? TagOf(quantity, Percent * MegaPerUnit, Times(form, 702, "WMaxRtg"))
            : Has(120) ? TagOf(quantity, Percent * MegaPerUnit, Times(form, 120, "WRtg"))
            : TagOf(quantity, Percent * MegaPerUnit * RatedW, form);
    }

    /// <summary>
    /// Model 124 has only a limit on each side. A limit below 0 on one side forces the other, so the two together pin the power. The window
    /// between them is opened first, since a device refuses one that is turned inside out.
    /// </summary>
    private Tag Rates()
    {
        var form = FormOf(124, "OutWRte", 100);
        var (discharge, charge) = (form.Terms[0], SlotOf(124, "InWRte"));
        WriteStep[] steps =
        [
            new(discharge, Carries.Value, Occasion.Rising),
            new(charge, Carries.Opposite),
            new(discharge, Carries.Value),
            Set(124, "StorCtl_Mod", 3),
        ];
        return TagOf(
            Quantity.PowerSetpointMw,
            Percent * MegaPerUnit,
            Times(Written(form, 124, "InOutWRte_RvrtTms", steps), 124, "WChaMax")
        );
    }

    private TagForm Times(TagForm form, int model, string name)
    {
        var rating = FormOf(model, name, RatedW);
        var usual = Math.Round(RatedW / Math.Pow(10, ExponentFor(RatedW)));
        return form with
        {
            Factors = [.. form.Factors, new Factor(rating.Terms[0], IsExponent: false, usual), .. rating.Factors],
            Guards = [.. form.Guards.Union(rating.Guards)],
        };
    }

    private static WriteStep ValueOf(TagForm form) => new(form.Terms[0], Carries.Value);

    private WriteStep Set(int model, string name, double value) => new(SlotOf(model, name), Carries.Constant, Constant: value);

    private TagForm Written(TagForm form, int model, string timer, WriteStep[] steps) =>
        hasRevertTimers
            ? form with
            {
                Steps = [Set(model, timer, Math.Min(28_800, Math.Ceiling(lifetime.TotalSeconds))), .. steps],
                RewriteEvery = lifetime / 3,
            }
            : form with
            {
                Steps = [.. steps],
            };
}
