using GridOps.Domain.Signals;
using GridOps.Operations.Field;

namespace GridOps.Modbus;

/// <summary>
/// Reads the points of one connection, unit by unit. A unit that has gone silent is asked only now and then, so that it takes little
/// time from the live ones.
/// </summary>
internal sealed class Poller
{
    /// <summary>One lost reply is the line, and changes no value.</summary>
    private const int MissesToDeath = 2;

    /// <summary>In timeouts. So the dead together take at most a sixth of the line's time.</summary>
    private const int Rest = 5;

    private readonly ModbusClient _client;
    private readonly TimeSpan _rest;
    private readonly Dictionary<byte, Unit> _units;
    private long _probedAt;
    private bool _hasPolled;

    public Poller(ModbusClient client, FieldServer server, IEnumerable<Point> points)
    {
        var terms = server.Modbus ?? new ModbusTerms();
        _client = client;
        _rest = Rest * server.Timeout;
        _units = points
            .Select((point, index) => (Index: index, Place: Place.Of(point, terms)))
            .GroupBy(each => each.Place.Unit)
            .ToDictionary(same => same.Key, same => new Unit(Block.Covering(same, terms)));
    }

    /// <summary>Whether the server itself has stopped answering, for every unit.</summary>
    public bool IsSilent => _client.Unanswered > 0 && _units.Values.All(unit => unit.LastSilence >= Status.NoAnswer && unit.IsDead);

    /// <summary>Whether any unit answered the last poll in full.</summary>
    public bool HasHeard => _units.Values.Any(unit => unit.Misses == 0);

    public bool IsDead(byte unit) => _units.GetValueOrDefault(unit)?.IsDead == true;

    /// <summary>The values that have changed, by their indices. The first call gives all.</summary>
    public async Task<List<(int Index, RawValue Value)>> PollAsync(CancellationToken cancellation)
    {
        var changes = new List<(int Index, RawValue Value)>();
        var isProbeDue = TimeProvider.System.GetElapsedTime(_probedAt) >= _rest || _units.Values.All(unit => unit.IsDead);
        var probed = isProbeDue ? _units.Values.Where(unit => unit.IsDead).MinBy(unit => unit.AskedAt) : null;
        foreach (var unit in _units.Values.Where(unit => !unit.IsDead || unit == probed))
        {
            await PollAsync(unit, changes, cancellation);
        }

        // A unit that missed its first poll may only have been slower to start than the others.
        _probedAt = _hasPolled ? _probedAt : 0;
        _hasPolled = true;
        return changes;
    }

    private async Task PollAsync(Unit unit, List<(int Index, RawValue Value)> changes, CancellationToken cancellation)
    {
        unit.AskedAt = TimeProvider.System.GetTimestamp();
        for (var index = 0; index < unit.Blocks.Count;)
        {
            cancellation.ThrowIfCancellationRequested();
            var block = unit.Blocks[index];
            var reply = await _client.AskAsync(block.Request);
            if (reply.IsSilence || reply.Status == Status.ServerDeviceBusy)
            {
                NoteMiss(unit, reply, changes);
                return;
            }

            if (reply.Status is Status.IllegalDataAddress or Status.IllegalDataValue && block.Split() is { } parts)
            {
                unit.Blocks.RemoveAt(index);
                unit.Blocks.InsertRange(index, parts);
                continue;
            }

            block.Take(reply, changes);
            index++;
        }

        unit.Misses = 0;
    }

    private void NoteMiss(Unit unit, Reply reply, List<(int Index, RawValue Value)> changes)
    {
        unit.Misses = Math.Min(MissesToDeath, unit.Misses + 1);
        unit.LastSilence = reply.Status;
        if (unit.IsDead)
        {
            _probedAt = TimeProvider.System.GetTimestamp();
            unit.Blocks.ForEach(block => block.Take(reply, changes));
        }
    }

    private sealed class Unit(List<Block> blocks)
    {
        public List<Block> Blocks => blocks;

        /// <summary>One that has not answered on this connection has no value to keep, and so no miss to spare.</summary>
        public int Misses { get; set; } = MissesToDeath - 1;

        public Status LastSilence { get; set; }

        public long AskedAt { get; set; }

        public bool IsDead => Misses >= MissesToDeath;
    }
}
