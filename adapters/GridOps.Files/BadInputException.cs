namespace GridOps.Files;

/// <summary>One fault in a file. Lines count from 1.</summary>
public sealed record InputError(string File, int? Line, string? Field, string Cause)
{
    public override string ToString() => Invariant($"{File}{(Line is null ? "" : ":")}{Line}: {Field}{(Field is null ? "" : ": ")}{Cause}");
}

/// <summary>Everything that is wrong with an input, so that it can be mended in one go.</summary>
public sealed class BadInputException(IReadOnlyList<InputError> errors) : IOException(Describe(errors))
{
    private const int MaxShown = 30;

    public BadInputException(string file, int? line, string cause)
        : this([new InputError(file, line, null, cause)]) { }

    public IReadOnlyList<InputError> Errors { get; } = errors;

    internal static void ThrowIfAny(IEnumerable<InputError> errors)
    {
        if (errors.Distinct().OrderBy(error => error.File, StringComparer.Ordinal).ThenBy(error => error.Line).ToList() is [_, ..] found)
        {
            throw new BadInputException(found);
        }
    }

    private static string Describe(IReadOnlyList<InputError> errors) =>
        string.Join('\n', errors.Take(MaxShown))
        + (errors.Count > MaxShown ? Invariant($"\nand at least {errors.Count - MaxShown} more") : "");
}
