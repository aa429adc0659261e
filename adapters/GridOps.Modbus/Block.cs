using GridOps.Domain.Signals;
using GridOps.Operations.Field;

namespace GridOps.Modbus;

/// <summary>Neighbouring places of one unit and table, which one request reads.</summary>
internal sealed class Block
{
    private const int BitsPerRegister = 16;

    private readonly List<(int Index, Place Place)> _members;
    private Reply? _last;

    /// <param name="members">In the order of their addresses, each with its index among the server's points.</param>
    private Block(List<(int Index, Place Place)> members)
    {
        _members = members;
        var first = members[0].Place;
        Count = members.Max(each => each.Place.End) - first.Address.Number;
        Request = Request.Read(first.Unit, first.Address, Count);
    }

    public int Count { get; }

    public Request Request { get; }

    /// <summary>The fewest that keep within the terms. No value is ever read in two parts.</summary>
    public static List<Block> Covering(IEnumerable<(int Index, Place Place)> places, ModbusTerms terms)
    {
        var blocks = new List<List<(int Index, Place Place)>>();
        var end = 0;
        foreach (var each in places.OrderBy(each => (each.Place.Address.Table, each.Place.Address.Number)))
        {
            var address = each.Place.Address;
            var perRegister = address.IsBit ? BitsPerRegister : 1;
            if (
                blocks is [.., var last]
                && last[0].Place.Address.Table == address.Table
                && address.Number - end <= perRegister * terms.MaxGap
                && each.Place.End - last[0].Place.Address.Number <= perRegister * terms.MaxRegisters
            )
            {
                last.Add(each);
                end = Math.Max(end, each.Place.End);
            }
            else
            {
                blocks.Add([each]);
                end = each.Place.End;
            }
        }

        return blocks.ConvertAll(members => new Block(members));
    }

    /// <summary>
    /// For one that a device refuses: at its widest gap, which is the likeliest hole, or else in halves. Null for one place.
    /// </summary>
    public Block[]? Split()
    {
        var cuts = Enumerable.Range(1, _members.Count - 1).Where(cut => StartOf(cut) > StartOf(cut - 1)).ToList();
        if (cuts.Count == 0)
        {
            return null;
        }

        var best = cuts.MaxBy(cut => (Math.Max(0, StartOf(cut) - _members[cut - 1].Place.End), -Math.Abs((2 * cut) - _members.Count)));
        return [new Block(_members[..best]), new Block(_members[best..])];
    }

    /// <summary>Adds the values that differ from those of its last reply.</summary>
    public void Take(Reply reply, List<(int Index, RawValue Value)> changes)
    {
        var before = _last?.Status == reply.Status ? _last?.Words : null;
        _last = reply;
        foreach (var (index, place) in _members)
        {
            var offset = place.Address.Number - StartOf(0);
            if (reply.Status != Status.Good && before is null)
            {
                changes.Add((index, place.ValueOf(reply)));
            }
            else if (reply.Status == Status.Good && !IsSame(before, reply.Words, offset, place.Count))
            {
                changes.Add((index, place.ValueOf(reply.Words.AsSpan(offset))));
            }
        }
    }

    private static bool IsSame(ushort[]? before, ushort[] now, int offset, int count) =>
        before is not null && before.AsSpan(offset, count).SequenceEqual(now.AsSpan(offset, count));

    private int StartOf(int member) => _members[member].Place.Address.Number;
}
