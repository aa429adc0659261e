using GridOps.Domain.Signals;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Modbus;

/// <summary>A point as it lies in a device: which registers or bit, and how they hold a number.</summary>
internal sealed record Place(byte Unit, ModbusAddress Address, WordType Type, bool IsLowFirst)
{
    public int Count => Type.Words();

    public int End => Address.Number + Count;

    public static Place Of(Point point, ModbusTerms terms) =>
        new((byte)(point.Unit ?? terms.Unit), ModbusAddress.Of(point), point.Type ?? WordType.Uint16, point.IsLowFirst);

    public RawValue ValueOf(ReadOnlySpan<ushort> words) =>
        new(Type.Decode(words, IsLowFirst), Quality.Good, null) { IsWhole = Type.IsWhole() };

    public RawValue ValueOf(Reply reply) =>
        reply.Status == Status.Good
            ? ValueOf(reply.Words)
            : new RawValue(null, Quality.Bad, reply.Name)
            {
                IsSilence = reply.IsSilence,
                Fault = reply.IsSilence
                    ? Invariant($"unit {Unit} does not answer ({reply.Name})")
                    : Invariant($"unit {Unit} refuses to read {Address} ({reply.Name})"),
            };

    /// <summary>Null where it cannot hold the number.</summary>
    public ushort[]? WordsOf(PointWrite write) =>
        Address.IsBit && write.Number is not (0 or 1)
            ? null
            : Type.Encode(write.IsPattern ? Type.Reinterpret(write.Number) : write.Number, IsLowFirst);

    /// <summary>Modbus cannot be asked what a register is, so this is the site file's word.</summary>
    public PointInfo InfoOf(RawValue value) =>
        new(value, Address.IsBit ? "bit" : Type.Key(), Address.IsWritable)
        {
            Range = Address.IsBit ? (0, 1) : Type.Range(),
            IsWhole = Type.IsWhole(),
        };
}
