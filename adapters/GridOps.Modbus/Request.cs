using GridOps.Domain.Signals;

namespace GridOps.Modbus;

/// <summary>The numbers are those of the Modbus Application Protocol Specification, section 6.</summary>
internal enum Function : byte
{
    ReadCoils = 1,
    ReadDiscreteInputs = 2,
    ReadHoldingRegisters = 3,
    ReadInputRegisters = 4,
    WriteCoil = 5,
    WriteRegister = 6,
    WriteCoils = 15,
    WriteRegisters = 16,
}

/// <summary>Up to 255 these are the exception codes of section 7. The others are the client's own findings.</summary>
internal enum Status
{
    Good = 0,
    IllegalFunction = 1,
    IllegalDataAddress = 2,
    IllegalDataValue = 3,
    ServerDeviceFailure = 4,
    Acknowledge = 5,
    ServerDeviceBusy = 6,
    MemoryParityError = 8,
    GatewayPathUnavailable = 10,
    GatewayTargetFailedToRespond = 11,
    NoAnswer = 256,
    MismatchedReply,
    ConnectionLost,
    NotConnected,
}

/// <summary>What came of a request. Only a read that went well has words.</summary>
internal readonly record struct Reply(Status Status, ushort[] Words)
{
    /// <summary>The device itself was not heard from.</summary>
    public bool IsSilence =>
        Status is Status.GatewayPathUnavailable or Status.GatewayTargetFailedToRespond or >= Status.NoAnswer;

    public string Name => Enum.GetName(Status) ?? Invariant($"exception {(int)Status}");

    public static Reply Of(Status status) => new(status, []);
}

/// <summary>One read or write, and the judge of its reply.</summary>
internal sealed record Request(byte Unit, byte[] Pdu)
{
    public const byte ExceptionFlag = 0x80;
    public const ushort CoilOn = 0xFF00;

    private Function Function => (Function)Pdu[0];

    public static Request Read(byte unit, ModbusAddress first, int count) =>
        new(unit, [(byte)first.Table, .. Words.ToBytes([(ushort)first.Number, (ushort)count])]);

    public static Request WriteCoil(byte unit, int number, bool isOn) =>
        new(unit, [(byte)Function.WriteCoil, .. Words.ToBytes([(ushort)number, isOn ? CoilOn : default])]);

    public static Request WriteRegister(byte unit, int number, ushort word) =>
        new(unit, [(byte)Function.WriteRegister, .. Words.ToBytes([(ushort)number, word])]);

    public static Request WriteRegisters(byte unit, int first, ushort[] words) =>
        new(
            unit,
            [
                (byte)Function.WriteRegisters,
                .. Words.ToBytes([(ushort)first, (ushort)words.Length]),
                (byte)(2 * words.Length),
                .. Words.ToBytes(words),
            ]
        );

    /// <summary>A serial gateway may pass on a late reply under the id of the next request, so all that can be compared is.</summary>
    public Reply Judge(Frame frame)
    {
        var mismatch = Reply.Of(Status.MismatchedReply);
        if (frame.Unit != Unit || (frame.Pdu[0] & ~ExceptionFlag) != Pdu[0])
        {
            return mismatch;
        }

        if (frame.Pdu[0] >= ExceptionFlag)
        {
            return frame.Pdu is [_, > 0 and var code] ? Reply.Of((Status)code) : mismatch;
        }

        if (Function >= Function.WriteCoil)
        {
            return frame.Pdu.AsSpan().SequenceEqual(Pdu.AsSpan(0, 5)) ? Reply.Of(Status.Good) : mismatch;
        }

        var count = (Pdu[3] << 8) | Pdu[4];
        var isBits = Function <= Function.ReadDiscreteInputs;
        var size = isBits ? (count + 7) / 8 : 2 * count;
        if (frame.Pdu.Length != size + 2 || frame.Pdu[1] != size)
        {
            return mismatch;
        }

        return new Reply(Status.Good, isBits ? Words.Unpack(frame.Pdu[2..], count) : Words.FromBytes(frame.Pdu.AsSpan(2)));
    }
}
