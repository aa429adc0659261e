namespace GridOps.Files;

/// <summary>Helps with a word that is not known.</summary>
public static class Spelling
{
    private const int MaxQuoted = 60;
    private const int MaxListed = 12;
    private const int MaxCompared = 1000;

    /// <summary>"Did you mean", or else the choices where they are few.</summary>
    public static string Advice(string word, IEnumerable<string> known)
    {
        var choices = known.Distinct().Take(MaxCompared).ToList();
        var isSlip = word.Length <= MaxQuoted && choices.Exists(choice => choice.Length == word.Length && Distance(word, choice) <= 1);
        var begun = choices.FindAll(choice => !isSlip && word.Length > 3 && choice.StartsWith(word, StringComparison.OrdinalIgnoreCase));
        var nearest =
            word.Length > MaxQuoted
                ? null
                : (begun.Count > 0 ? begun : choices)
                    .Where(choice => choice.Length <= 2 * MaxQuoted)
                    .MinBy(choice => Distance(word, choice));
        return nearest is not null
            && (begun.Count > 0 || Distance(word, nearest) <= Math.Max(2, Math.Max(word.Length, nearest.Length) * 2 / 5))
                ? $"Did you mean {nearest}?"
            : choices.Count is > 0 and <= MaxListed ? $"Expected one of: {string.Join(", ", choices)}"
            : "";
    }

    /// <summary>A letter or two off, or the known word with something added, such as a unit.</summary>
    internal static bool IsSlipFor(string word, string known) =>
        word.StartsWith(known, StringComparison.Ordinal) || IsNear(word, known);

    /// <summary>A letter or two off.</summary>
    internal static bool IsNear(string word, string known) =>
        word.Length <= MaxQuoted && Math.Abs(word.Length - known.Length) <= 2 && Distance(word, known) <= Math.Min(2, known.Length / 3);

    /// <summary>A piece of the input, short and on one line, for a message.</summary>
    internal static string Quote(string text) =>
        $"'{string.Concat(text.Take(MaxQuoted).Select(c => char.IsControl(c) ? ' ' : c))}{(text.Length > MaxQuoted ? "..." : "")}'";

    /// <summary>Levenshtein's, ignoring case.</summary>
    private static int Distance(string first, string second)
    {
        int[] row = [.. Enumerable.Range(0, second.Length + 1)];
        foreach (var letter in first)
        {
            var diagonal = row[0]++;
            for (var j = 1; j < row.Length; j++)
            {
                var change = char.ToUpperInvariant(letter) == char.ToUpperInvariant(second[j - 1]) ? 0 : 1;
                (diagonal, row[j]) = (row[j], Math.Min(diagonal + change, Math.Min(row[j], row[j - 1]) + 1));
            }
        }

        return row[^1];
    }
}
