using System.Globalization;
using System.Text.RegularExpressions;
using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Files;
using GridOps.Simulation.Faults;

namespace GridOps.Cli.Demo;

/// <summary>A fault as people write it: <c>KIND[:TARGET]@AFTER[+LASTING][=SIZE]</c>.</summary>
internal static partial class FaultText
{
    private const int MaxLength = 300;

    /// <exception cref="UsageException">With what is wrong.</exception>
    public static Fault Parse(string text, Site site)
    {
        var parts = Form().Match(text.Length <= MaxLength ? text : "");
        if (!parts.Success)
        {
            throw Refusal(text, "must be KIND[:TARGET]@AFTER[+LASTING][=SIZE], such as freeze:diesel-a.power_mw@2h+30min, or random.");
        }

        var kind = KindOf(text, parts.Groups["kind"].Value);
        var (asset, quantity) = TargetOf(text, kind, parts.Groups["target"].Value, site);
        var size = parts.Groups["size"].Success ? SizeOf(text, kind, parts.Groups["size"].Value) : kind.UsualSize(asset, quantity);
        if (parts.Groups["lasting"].Success && (kind is FaultKind.Spike or FaultKind.Trip or FaultKind.LostSetpoints))
        {
            throw Refusal(text, $"{kind.Name()} happens once, and takes no +LASTING.");
        }

        return new Fault(kind, asset?.Name, DurationOf(text, parts.Groups["after"].Value), size)
        {
            Quantity = quantity,
            Lasting = parts.Groups["lasting"].Success ? DurationOf(text, parts.Groups["lasting"].Value) : null,
        };
    }

    private static UsageException Refusal(string text, string why) => new($"--fault '{string.Concat(text.Take(MaxLength))}': {why}");

    private static FaultKind KindOf(string text, string name)
    {
        var kinds = Enum.GetValues<FaultKind>().ToDictionary(kind => kind.Name());
        return kinds.TryGetValue(name, out var kind)
            ? kind
            : throw Refusal(text, $"there is no fault named '{name}'. The kinds are {string.Join(", ", kinds.Keys)}.");
    }

    private static (Asset? Asset, Quantity? Quantity) TargetOf(string text, FaultKind kind, string name, Site site)
    {
        var targets = new Dictionary<string, (Asset? Asset, Quantity? Quantity)>();
        foreach (var asset in site.Assets)
        {
            if (kind.CanStrike(asset, site))
            {
                targets[asset.Name] = (asset, null);
            }

            foreach (var signal in asset.Signals(site.Network).Where(signal => kind.CanStrike(signal.Quantity)))
            {
                targets[signal.ToString()] = (asset, signal.Quantity);
            }
        }

        if (kind == FaultKind.LineError ? site.Network.Branches.Count == 0 : targets.Count == 0)
        {
            throw Refusal(text, $"the site has nothing that {kind.Name()} can strike.");
        }

        if (name == "" && kind.MayStrikeAll())
        {
            return (null, null);
        }

        if (kind == FaultKind.LineError)
        {
            throw Refusal(text, "line-error strikes all lines, and takes no target.");
        }

        if (!targets.TryGetValue(name, out var target))
        {
            var signals = targets.Keys.Where(signal => signal.StartsWith($"{name}.", StringComparison.Ordinal)).ToList();
            var advice =
                name == "" ? $"Name one, as in {kind.Name()}:{targets.Keys.First()}."
                : signals.Count > 0 ? $"Name one of its signals: {string.Join(", ", signals)}."
                : Spelling.Advice(name, [.. targets.Keys]);
            throw Refusal(text, $"{kind.Name()} {(name == "" ? "needs a target" : $"cannot strike '{name}'")}. {advice}");
        }

        var isRead =
            target is not { Asset: Load load, Quantity: { } quantity }
            || quantity.IsFlag()
            || site.Tags.Any(tag => tag.Signal == new Signal(load.Name, quantity));
        return isRead ? target : throw Refusal(text, $"{name} has no tag, so nothing reads it.");
    }

    private static double SizeOf(string text, FaultKind kind, string number)
    {
        var (min, max) = kind.SizeRange() ?? throw Refusal(text, $"{kind.Name()} takes no =SIZE.");
        return double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var size) && size >= min && size <= max
            ? size
            : throw Refusal(text, Invariant($"the size must be a number from {min} to {max}."));
    }

    private static TimeSpan DurationOf(string text, string duration) =>
        Durations.Parse(duration) ?? throw Refusal(text, $"'{duration}' is not a duration, {Durations.Examples}.");

    [GeneratedRegex(@"\A(?<kind>[^:@]+)(:(?<target>.+))?@(?<after>[^@+=]+)(\+(?<lasting>[^@+=]+))?(=(?<size>[^@=]+))?\z")]
    private static partial Regex Form();
}
