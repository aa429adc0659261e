using System.Globalization;
using System.Text.RegularExpressions;

namespace GridOps.Files;

/// <summary>Durations as people write them: 250ms, 10s, 15min, 1h30min, 2d.</summary>
public static partial class Durations
{
    public const string Examples = "such as 30s, 15min or 1h30min";

    private static readonly TimeSpan Longest = TimeSpan.FromDays(3660);

    /// <summary>Null for anything else. A bare number other than zero is refused, since its unit would be a guess.</summary>
    public static TimeSpan? Parse(string text)
    {
        var match = Form().Match(text.Trim());
        var seconds = match
            .Groups["amount"]
            .Captures.Zip(match.Groups["unit"].Captures, (amount, unit) => double.Parse(amount.Value, CultureInfo.InvariantCulture)
                * unit.Value.ToUpperInvariant() switch
                {
                    "MS" => 0.001,
                    "S" => 1,
                    "M" or "MIN" => 60,
                    "H" => 3600,
                    _ => 86_400,
                })
            .Sum();
        return match.Success && seconds <= Longest.TotalSeconds ? TimeSpan.FromMilliseconds(Math.Round(1000 * seconds)) : null;
    }

    [GeneratedRegex(@"\A(0|((?<amount>[0-9]{1,9}(\.[0-9]{1,9})?) ?(?<unit>ms|s|min|m|h|d) ?)+)\z", RegexOptions.IgnoreCase)]
    private static partial Regex Form();
}
