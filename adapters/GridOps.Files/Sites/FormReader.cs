using GridOps.Domain.Signals;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>Reads the form of one signal's tag. The keys are in docs/tags.md.</summary>
/// <param name="quantity">The signal's.</param>
/// <param name="tag">Its section.</param>
/// <param name="slots">For its server.</param>
/// <param name="patterned">Its node where it names none.</param>
internal sealed class FormReader(Quantity quantity, Section tag, SlotReader slots, string? patterned)
{
    private const int MaxListed = 64;

    public TagForm Read()
    {
        var form = quantity.IsSetpoint() ? Setpoint() : Measurement();
        form = form with { Factors = [.. Factors()], States = form.States.Count > 0 ? form.States : [.. States()] };
        var isScaled = form.Factors.Count > 0 || tag.Has("scale") || tag.Has("offset");
        tag.Refuse(
            form.States.Count > 0 && (isScaled || tag.Has("sign")),
            null,
            "a table of states, or commands of their own, take no scale, offset or sign"
        );
        return form;
    }

    private TagForm Measurement()
    {
        var added = Listed("sum").ConvertAll(each => slots.Of(each));
        tag.Refuse(added.Count > 0 && tag.Has("node"), "node", "belongs among those of sum");
        var form = new TagForm
        {
            Terms = added.Count > 0 ? [.. added] : [slots.Of(tag, patterned)],
            Subtracted = [.. Listed("minus").Select(each => slots.Of(each))],
        };
        tag.Refuse(form.Read.Any(slot => slot.Point.Owner is not null), null, "a method can only take a setpoint");
        return form;
    }

    private TagForm Setpoint()
    {
        var (on, off) = quantity == Quantity.ConnectCommand ? ("connect", "shed") : ("start", "stop");
        var form =
            quantity.IsFlag() && (tag.Has(on) | tag.Has(off)) ? TwoCommands(on, off)
            : quantity == Quantity.PowerSetpointMw && (tag.Has("charge") | tag.Has("discharge")) ? TwoSizes()
            : OneSlot();
        form = form with
        {
            Steps = [.. Listed("before").Select(Aside), .. form.Steps, .. Listed("after").Select(Aside)],
            RewriteEvery = tag.Duration("rewrite_every", "200ms", "1h"),
        };
        if (tag.Flag("read_back") == false)
        {
            form = form with { Terms = [], Subtracted = [], Negative = null, IsWriteOnly = true };
        }

        tag.Refuse(
            form is { RewriteEvery: not null, Terms: [] } && quantity.IsFlag(),
            "rewrite_every",
            "would repeat a command that is to be given once"
        );
        foreach (var target in form.Steps.Select(step => step.Target))
        {
            tag.Refuse(
                ModbusAddress.Parse(target.Point.Node)?.IsWritable == false,
                null,
                $"{target.Point.Node} can only be read. Use holding or coil"
            );
            tag.Refuse(target is { Bit: not null, Second: not null }, null, "a bit that is written must be named in its own word");
        }

        return form;
    }

    private TagForm OneSlot()
    {
        var slot = slots.Of(tag, patterned);
        tag.Refuse(slot.Bit is not null && !quantity.IsFlag(), "bit", "can only hold a flag");
        var direction = tag.Child("direction");
        var form = direction.IsPresent ? WithDirection(slot, direction) : TagForm.Of(slot, isSetpoint: true);
        return form with
        {
            Terms = slot.Point.Owner is null ? form.Terms : [],
            Steps =
            [
                .. form.Steps,
                .. Listed("also").Select(each => new WriteStep(slots.Of(each), direction.IsPresent ? Carries.Size : Carries.Value)),
            ],
        };
    }

    /// <summary>The size goes to 0 before the direction turns, so that the old size never acts the new way.</summary>
    private TagForm WithDirection(Slot size, Section direction)
    {
        RefuseSign("direction");
        var slot = slots.Of(direction);
        var charge = direction.Number("charge", Bounds.Any);
        var discharge = direction.Number("discharge", Bounds.Any);
        direction.Refuse(charge == discharge, "charge", "must differ from discharge");
        return new TagForm
        {
            Terms = [size],
            Negative = new Mark(slot, charge),
            Steps =
            [
                new(size, Carries.Constant, Occasion.Reversal),
                new(slot, Carries.Constant, Occasion.Positive, discharge),
                new(slot, Carries.Constant, Occasion.Negative, charge),
                new(slot, Carries.Constant, Occasion.Zero, direction.OptionalNumber("idle", Bounds.Any) ?? discharge),
                new(size, Carries.Size),
            ],
        };
    }

    /// <summary>The other side goes to 0 first, so that the two never stand together.</summary>
    private TagForm TwoSizes()
    {
        RefuseSign("charge");
        var charge = slots.Under(tag, "charge");
        var discharge = slots.Under(tag, "discharge");
        tag.Refuse(charge == discharge, "charge", "must differ from discharge");
        return new TagForm
        {
            Terms = charge.Point.Owner is null && discharge.Point.Owner is null ? [discharge] : [],
            Subtracted = charge.Point.Owner is null && discharge.Point.Owner is null ? [charge] : [],
            Steps =
            [
                new(charge, Carries.Constant, Occasion.Positive),
                new(discharge, Carries.Size, Occasion.Positive),
                new(discharge, Carries.Constant, Occasion.Negative),
                new(charge, Carries.Size, Occasion.Negative),
                new(charge, Carries.Constant, Occasion.Zero),
                new(discharge, Carries.Constant, Occasion.Zero),
            ],
        };
    }

    /// <summary>A command that is a level is taken away before the other is given.</summary>
    private TagForm TwoCommands(string onKey, string offKey)
    {
        var on = CommandUnder(onKey, Occasion.Positive);
        var off = CommandUnder(offKey, Occasion.Zero);
        tag.Refuse((on.Target, on.Constant) == (off.Target, off.Constant), offKey, $"is the same as {onKey}");
        var isShared = on.Target == off.Target;
        return new TagForm
        {
            Terms = IsLevel(on) && IsLevel(off) ? [on.Target] : [],
            States = [new(on.Constant, 1), new(isShared ? off.Constant : on.Rest, 0)],
            Steps = [.. Withdrawn(off, on.When), on, .. Withdrawn(on, off.When), off],
        };

        static bool IsLevel(WriteStep step) => step is { Pulse: null, Target.Point.Owner: null };

        WriteStep[] Withdrawn(WriteStep other, Occasion when) =>
            IsLevel(other) && !isShared ? [new(other.Target, Carries.Constant, when, other.Rest)] : [];
    }

    private WriteStep CommandUnder(string key, Occasion when) =>
        tag.HasSection(key) ? Aside(tag.Child(key)) with { When = when } : new WriteStep(slots.Under(tag, key), Carries.Constant, when, 1);

    private WriteStep Aside(Section section)
    {
        var step = new WriteStep(slots.Of(section), Carries.Constant, Constant: section.OptionalNumber("value", Bounds.Any) ?? 1)
        {
            Pulse = section.Duration("pulse", "50ms", "10s"),
            Rest = section.OptionalNumber("rest", Bounds.Any) ?? 0,
        };
        section.Refuse(step.Pulse is not null && step.Target.Point.Owner is not null, "pulse", "has no meaning for a method");
        section.Refuse(step.Pulse is not null && step.Rest == step.Constant, "rest", "must differ from the value");
        section.Refuse(
            step.Target.Bit is not null && (step.Constant is not (0 or 1) || step.Rest is not (0 or 1)),
            "bit",
            "can only be 0 or 1"
        );
        return step;
    }

    private IEnumerable<Factor> Factors()
    {
        if (tag.Has("scale_factor"))
        {
            var slot = slots.Under(tag, "scale_factor");
            var isUntyped = slot.Point.Type is null && ModbusAddress.Parse(slot.Point.Node) is { IsBit: false };
            yield return new Factor(
                isUntyped ? slot with { Point = slot.Point with { Type = WordType.Int16 } } : slot,
                IsExponent: true,
                0
            );
        }

        if (tag.Has("multiplier"))
        {
            yield return new Factor(slots.Under(tag, "multiplier"), IsExponent: false, 1);
        }
    }

    private List<State> States()
    {
        List<State> states = [.. Codes("true_when", 1), .. Codes("false_when", 0)];
        tag.Refuse(
            tag.Has("true_when") != tag.Has("false_when"),
            null,
            "true_when and false_when go together, since any other value is bad"
        );
        tag.Refuse(states.Count > 0 && !quantity.IsFlag(), "true_when", "is for a flag. Use states");
        states.AddRange(tag.Rows("states", Bounds.Any, 2).Select(row => new State(row[0], row[1])));
        tag.Refuse(states.Count > 4 * MaxListed, null, Invariant($"may have at most {4 * MaxListed} states"));
        tag.Refuse(states.DistinctBy(state => state.Raw).Count() < states.Count, null, "names one raw value twice");
        tag.Refuse(tag.Has("states") && !quantity.IsPosition(), "states", "is for a position. A flag takes true_when and false_when");
        return states;
    }

    private IEnumerable<State> Codes(string key, double value)
    {
        var codes = tag.HasList(key) ? tag.Numbers(key, Bounds.Any, count: null) : tag.Numbers(key, Bounds.Any, count: 1);
        tag.Refuse(codes is [], key, "must name at least one value");
        return (codes ?? []).Select(raw => new State(raw, value));
    }

    private void RefuseSign(string key) =>
        tag.Refuse(tag.Has("sign") || tag.Has("offset"), key, "gives sizes, which take neither a sign nor an offset");

    private List<Section> Listed(string key)
    {
        var sections = tag.List(key);
        tag.Refuse(sections.Count > MaxListed, key, Invariant($"may have at most {MaxListed} entries"));
        return [.. sections.Take(MaxListed)];
    }
}
