using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Numerics;

namespace GridOps.Cli;

/// <summary>Reads every numeric option strictly. Left alone, the parser would take 85,0 for 850, and name .NET's types in its errors.</summary>
internal static class NumberOptions
{
    public static void Apply(Command command)
    {
        foreach (var option in command.Options)
        {
            Apply<double>(option, NumberStyles.Float, "a number, with a point for decimals and no unit");
            Apply<int>(option, NumberStyles.Integer, "a whole number");
        }

        command.Subcommands.ToList().ForEach(Apply);
    }

    private static void Apply<T>(Option option, NumberStyles style, string expected)
        where T : struct, INumber<T>
    {
        (option as Option<T>)?.CustomParser = Parse;
        (option as Option<T?>)?.CustomParser = result => Parse(result);

        T Parse(ArgumentResult result)
        {
            if (!T.TryParse(result.Tokens[0].Value, style, CultureInfo.InvariantCulture, out var number) || !T.IsFinite(number))
            {
                result.AddError($"{option.Name}: '{result.Tokens[0].Value}' is not {expected}.");
            }

            return number;
        }
    }
}
