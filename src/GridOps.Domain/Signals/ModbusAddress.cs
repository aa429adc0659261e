using System.Globalization;

namespace GridOps.Domain.Signals;

/// <summary>Each has the number of the function that reads it.</summary>
internal enum ModbusTable
{
    Coil = 1,
    Discrete = 2,
    Holding = 3,
    Input = 4,
}

/// <summary>A register or a bit of a Modbus device, counted from 0 as on the wire.</summary>
internal readonly record struct ModbusAddress(ModbusTable Table, int Number)
{
    public const string Form = "must be holding:N, input:N, coil:N or discrete:N, with N from 0 to 65535. Register 40001 is holding:0";

    public bool IsBit => Table is ModbusTable.Coil or ModbusTable.Discrete;

    public bool IsWritable => Table is ModbusTable.Coil or ModbusTable.Holding;

    /// <summary>Null where it is none.</summary>
    public static ModbusAddress? Parse(string text) =>
        text.Split(':') is [("coil" or "discrete" or "holding" or "input") and var table, var digits]
        && ushort.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
            ? new ModbusAddress(Enum.Parse<ModbusTable>(table, ignoreCase: true), number)
            : null;

    /// <summary>For a point that the site file's reader has passed.</summary>
    public static ModbusAddress Of(Point point) => Parse(point.Node) ?? throw new FormatException($"{point.Node} {Form}.");

    public override string ToString() => Invariant($"{Table.ToString().ToLowerInvariant()}:{Number}");
}
