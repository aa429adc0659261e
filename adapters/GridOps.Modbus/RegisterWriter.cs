using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Modbus;

/// <summary>Writes the points of one connection, and reads them back. A write that gets no answer is never sent again.</summary>
internal sealed class RegisterWriter(ModbusClient client, FieldServer server, Func<byte, bool> isDead)
{
    private static readonly TimeSpan ReadBackPause = TimeSpan.FromMilliseconds(100);

    private readonly ModbusTerms _terms = server.Modbus ?? new ModbusTerms();
    private readonly OwnTags _own = new(server);

    /// <summary>The units that have refused function 16, and so take one register by function 6.</summary>
    private readonly ConcurrentDictionary<byte, bool> _writesSingly = [];

    public async Task<RawValue> ReadAsync(Point point)
    {
        var place = Place.Of(point, _terms);
        var request = Request.Read(place.Unit, place.Address, place.Count);
        return place.ValueOf(isDead(place.Unit) ? Reply.Of(Status.NoAnswer) : await client.AskAsync(request));
    }

    /// <summary>Modbus has no request for several places, so the fence is written just before them.</summary>
    public async Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<PointWrite> writes, Fence fence)
    {
        foreach (var write in _own.Of(fence))
        {
            if (await SendAsync(write) is { IsWritten: false } refusal)
            {
                return [.. writes.Select(_ => new WriteResult(WriteOutcome.NotSent, $"the fence cannot be written: {refusal.Detail}"))];
            }
        }

        var results = new List<WriteResult>();
        var silent = new HashSet<byte>();
        foreach (var write in writes)
        {
            var unit = Place.Of(write.Point, _terms).Unit;
            results.Add(silent.Contains(unit) ? Silent(unit) : await SendAsync(write));
            if (results[^1].Outcome == WriteOutcome.Unknown)
            {
                silent.Add(unit);
            }
        }

        var began = TimeProvider.System.GetTimestamp();
        foreach (var (index, write) in writes.Index().Where(each => each.Item.ReadsBack && results[each.Index].IsWritten))
        {
            results[index] = await ReadBackAsync(write, began);
        }

        return results;
    }

    public async Task<WriteResult> BeatAsync(int count, Fence fence)
    {
        var point = _own.Heartbeat ?? throw new InvalidOperationException("The server has no heartbeat.");
        return (await WriteAsync([new PointWrite(point, ModbusAddress.Of(point).IsBit ? count % 2 : count, ReadsBack: false)], fence))[0];
    }

    private static WriteResult Silent(byte unit) => new(WriteOutcome.NotSent, Invariant($"unit {unit} does not answer"));

    /// <summary>A device that is busy has done nothing, and has not refused either.</summary>
    private static WriteOutcome OutcomeOf(Status status) =>
        status switch
        {
            Status.Good => WriteOutcome.Written,
            Status.IllegalFunction or Status.IllegalDataAddress or Status.IllegalDataValue => WriteOutcome.Refused,
            Status.ServerDeviceBusy or Status.GatewayPathUnavailable or Status.NotConnected => WriteOutcome.NotSent,
            _ => WriteOutcome.Unknown,
        };

    private async Task<WriteResult> SendAsync(PointWrite write)
    {
        var place = Place.Of(write.Point, _terms);
        if (place.WordsOf(write) is not { } words)
        {
            return new WriteResult(
                WriteOutcome.Refused,
                Invariant($"{write.Number:0.###} does not fit the type {place.InfoOf(default).Type}")
            );
        }

        if (isDead(place.Unit))
        {
            return Silent(place.Unit);
        }

        var reply = place.Address.IsBit
            ? await client.AskAsync(Request.WriteCoil(place.Unit, place.Address.Number, words[0] != 0))
            : await WriteRegistersAsync(place, words);
        return new WriteResult(OutcomeOf(reply.Status), reply.Name);
    }

    /// <summary>A value of several registers goes in one request or not at all, so that a device never acts on half of it.</summary>
    private async Task<Reply> WriteRegistersAsync(Place place, ushort[] words)
    {
        if (words.Length > 1 || !_writesSingly.ContainsKey(place.Unit))
        {
            var reply = await client.AskAsync(Request.WriteRegisters(place.Unit, place.Address.Number, words));
            if (words.Length > 1 || reply.Status != Status.IllegalFunction)
            {
                return reply;
            }

            _writesSingly[place.Unit] = true;
        }

        return await client.AskAsync(Request.WriteRegister(place.Unit, place.Address.Number, words[0]));
    }

    private async Task<WriteResult> ReadBackAsync(PointWrite write, long began)
    {
        while (true)
        {
            var shown = await ReadAsync(write.Point);
            if (shown.Quality != Quality.Good)
            {
                return new WriteResult(WriteOutcome.Written, $"Good, and cannot be read back: {shown.Status}");
            }

            if (shown.Shows(write))
            {
                return new WriteResult(WriteOutcome.Written, "Good, and read back");
            }

            if (TimeProvider.System.GetElapsedTime(began) >= server.ReadBackTime)
            {
                return new WriteResult(WriteOutcome.Unknown, Invariant($"Good, but it reads back as {shown.Number:0.###}"));
            }

            await Task.Delay(ReadBackPause);
        }
    }
}
