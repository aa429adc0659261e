using GridOps.Domain.Time;

namespace GridOps.Domain.Plans;

/// <summary>The names are part of the stored form.</summary>
internal enum BookingKind
{
    ImportLimit,
    ExportLimit,

    /// <summary>A store is to reach a state of charge by the start, and keep it until the end.</summary>
    Charge,

    /// <summary>A store gives and takes no more than this.</summary>
    Derating,

    /// <summary>The grid will not be there.</summary>
    GridOutage,
}

/// <summary>Something that an operator has said will hold for a time, and that pins no setpoint.</summary>
/// <param name="Asset">The grid or a store.</param>
/// <param name="Kind">What holds.</param>
/// <param name="During">When.</param>
/// <param name="Value">A power in MW, or a state of charge.</param>
internal sealed record Booking(string Asset, BookingKind Kind, Period During, double Value);
