using System.Buffers.Binary;
using CsCheck;
using GridOps.Modbus;

namespace GridOps.Tests.Devices;

public sealed class ModbusCodecTests
{
    private static readonly ModbusAddress Holding = new(ModbusTable.Holding, 107);

    /// <summary>The examples of the Modbus Application Protocol Specification, 6.1, 6.3 and 6.12.</summary>
    [Fact]
    public void Requests_and_replies_are_those_of_the_specification()
    {
        var registers = Request.Read(1, Holding, 3);
        var coils = Request.Read(1, new ModbusAddress(ModbusTable.Coil, 19), 19);

        Assert.Equal("03006B0003", Convert.ToHexString(registers.Pdu));
        Assert.Equal([555, 0, 100], registers.Judge(new Frame(0, 1, Convert.FromHexString("0306022B00000064"))).Words);
        Assert.Equal("1011001111010110101", string.Concat(coils.Judge(new Frame(0, 1, Convert.FromHexString("0103CD6B05"))).Words));
        Assert.Equal("100001000204000A0102", Convert.ToHexString(Request.WriteRegisters(1, 1, [0x000A, 0x0102]).Pdu));
    }

    [Fact]
    public void Words_hold_numbers_as_the_framework_lays_them_out() =>
        Seeded.ForAll(Gen.Select(Gen.Byte.Array[8], Gen.Enum<WordType>()), 2000, drawn =>
        {
            var (bytes, type) = drawn;
            var expected = type switch
            {
                WordType.Uint16 => BinaryPrimitives.ReadUInt16BigEndian(bytes),
                WordType.Int16 => BinaryPrimitives.ReadInt16BigEndian(bytes),
                WordType.Uint32 => BinaryPrimitives.ReadUInt32BigEndian(bytes),
                WordType.Int32 => BinaryPrimitives.ReadInt32BigEndian(bytes),
                WordType.Float32 => BinaryPrimitives.ReadSingleBigEndian(bytes),
                WordType.Uint64 => BinaryPrimitives.ReadUInt64BigEndian(bytes),
                WordType.Int64 => BinaryPrimitives.ReadInt64BigEndian(bytes),
                _ => BinaryPrimitives.ReadDoubleBigEndian(bytes),
            };
            var words = Words.FromBytes(bytes)[..type.Words()];
            var number = type.Decode([.. words.Reverse()], isLowFirst: true);

            Assert.Equal(expected, type == WordType.Float32 ? (float)number : number);
            if (type.Words() < 4 && double.IsFinite(number))
            {
                Assert.Equal(words, type.Encode(number, isLowFirst: false));
            }
        });

    [Fact]
    public void Blocks_read_every_place_whole_and_keep_within_the_terms() =>
        Seeded.ForAll(
            Gen.Select(Gen.Select(Gen.Int[0, 400], Gen.Enum<WordType>()).List[1, 60], Gen.Int[4, 125], Gen.Int[0, 20]),
            300,
            drawn =>
            {
                var (points, most, gap) = drawn;
                var places = points.ConvertAll(each => new Place(1, Holding with { Number = each.Item1 }, each.Item2, IsLowFirst: false));
                var changes = new List<(int Index, GridOps.Operations.Field.RawValue Value)>();

                foreach (
                    var block in Block
                        .Covering(places.Index(), new ModbusTerms { MaxRegisters = most, MaxGap = gap })
                        .SelectMany(each => each.Split() ?? [each])
                )
                {
                    Assert.InRange(block.Count, 1, most);
                    block.Take(new Reply(Status.Good, WordsFrom(Words.FromBytes(block.Request.Pdu.AsSpan(1))[0], block.Count)), changes);
                }

                Assert.Equal(
                    places.Select(place => place.ValueOf(WordsFrom(place.Address.Number, place.Count))),
                    changes.OrderBy(each => each.Index).Select(each => each.Value)
                );

                static ushort[] WordsFrom(int first, int count) => [.. Enumerable.Range(first, count).Select(number => (ushort)number)];
            }
        );

    [Fact]
    public async Task Damaged_frames_are_refused_or_answered_by_both_sides_and_never_throw_anything_else()
    {
        await using var server = new ModbusServer(0);
        server.Add(new Place(1, Holding, WordType.Uint64, false), isWritable: true);
        server.Add(new Place(1, new ModbusAddress(ModbusTable.Coil, 3), WordType.Uint16, false), isWritable: true);
        Request[] requests =
        [
            Request.Read(1, Holding, 4),
            Request.Read(1, new(ModbusTable.Coil, 3), 1),
            Request.WriteRegisters(1, 107, [1, 2]),
            Request.WriteCoil(1, 3, true),
            Request.WriteRegister(1, 108, 5),
        ];
        var random = new Random(2026);
        var outcomes = new HashSet<Status?>();
        for (var count = 0; count < 20_000; count++)
        {
            var request = requests[count % requests.Length];
            var bytes = Damage.Of(new Frame(7, 1, count % 2 == 0 ? request.Pdu : server.Answer(1, request.Pdu)).ToBytes(), random);
            try
            {
                var frame = await Frame.ReadAsync(new MemoryStream(bytes), Stop);
                var reply = request.Judge(frame);
                outcomes.Add(reply.Status);
                Assert.InRange(server.Answer(frame.Unit, frame.Pdu).Length, 2, 253);
                Assert.Equal(reply.Status == Status.Good && request.Pdu[0] < 5 ? request.Pdu[4] : 0, reply.Words.Length);
            }
            catch (IOException)
            {
                outcomes.Add(null);
            }
        }

        Assert.Superset(new HashSet<Status?> { null, Status.Good, Status.MismatchedReply }, outcomes);
    }
}
