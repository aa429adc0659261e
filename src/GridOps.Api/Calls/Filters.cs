using GridOps.Api.Messages;
using GridOps.Operations.Ports;

namespace GridOps.Api.Calls;

internal static class Filters
{
    private const int MaxName = 200;

    public static ListFilter Read(V1.Filter? filter)
    {
        var faults = new RequestFaults();
        var from = faults.Time(filter?.StartTime, $"filter.start_time");
        var until = faults.Time(filter?.EndTime, $"filter.end_time");
        faults.Require(!(until <= from), $"filter.end_time", "must be after the start");
        faults.ThrowIfAny();
        return new ListFilter { From = from, Until = until, Asset = Name(filter?.Asset, "filter.asset") };
    }

    /// <summary>Null where it is left out.</summary>
    public static string? Name(string? text, string field)
    {
        RequestFaults.RequireNow(
            text is null || (text.Length <= MaxName && !text.Any(char.IsControl)),
            field,
            Invariant($"must be a name of at most {MaxName} characters")
        );
        return text == "" ? null : text;
    }

    /// <summary>Null where it is left out.</summary>
    public static T? Choice<T>(Enum value, string field)
        where T : struct, Enum
    {
        var choice = value.As<T>();
        RequestFaults.RequireNow(choice is not null || value.ToString() == "Unspecified", field, "is not a known one");
        return choice;
    }
}
