using GridOps.Domain.Signals;
using GridOps.Operations.Events;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;

namespace GridOps.Modbus;

/// <summary>The one owner of the connection to a Modbus server: it connects, polls, fails over, and connects again.</summary>
internal sealed class ModbusLink(FieldServer server) : IServerLink
{
    private readonly ModbusTerms _terms = server.Modbus ?? new ModbusTerms();
    private readonly Dictionary<Uri, string> _faults = [];
    private volatile RegisterWriter? _writer;

    private WriteResult Down => new(WriteOutcome.NotSent, $"the link to {server.Name} is down");

    public Task RunAsync(TagIntake intake, EventLog events, CancellationToken cancellation) =>
        Reconnection.KeepAsync(token => TryEndpointsAsync(intake, token), cancellation);

    public async Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<PointWrite> writes, Fence fence) =>
        _writer is { } writer ? await writer.WriteAsync(writes, fence) : [.. writes.Select(_ => Down)];

    public async Task<RawValue> ReadAsync(Point point) =>
        _writer is { } writer ? await writer.ReadAsync(point) : RawValue.Bad(Down.Detail) with { Status = $"{Status.NotConnected}" };

    public async Task<WriteResult> BeatAsync(int count, Fence fence) => _writer is { } writer ? await writer.BeatAsync(count, fence) : Down;

    /// <summary>True once a link has held for a while.</summary>
    private async Task<bool> TryEndpointsAsync(TagIntake intake, CancellationToken cancellation)
    {
        foreach (var url in ModbusDriver.UrlsOf(server))
        {
            var began = TimeProvider.System.GetTimestamp();
            try
            {
                await using var client = await ModbusClient.ConnectAsync(url, server.Timeout, _terms.Pause, cancellation);
                await PollAsync(client, url, intake, cancellation);
            }
            catch (IOException error)
            {
                var hadSettled = intake.IsUp && TimeProvider.System.GetElapsedTime(began) > Reconnection.Settled;
                _faults[url] = $"{url.OriginalString}: {error.Message}";
                intake.LinkDown(string.Join("; ", _faults.Values));
                if (hadSettled)
                {
                    return true;
                }
            }
            finally
            {
                _writer = null;
            }
        }

        return false;
    }

    /// <summary>It ends only with an exception. When the whole server goes, its last values are left to age, as on any link.</summary>
    private async Task PollAsync(ModbusClient client, Uri url, TagIntake intake, CancellationToken cancellation)
    {
        var poller = new Poller(client, server, intake.Points.Read);
        using var ticks = new PeriodicTimer(server.PublishInterval);
        var conditions = intake.Points.Setpoints.SelectMany(tag => tag.Shape.Conditions).SelectMany(slot => slot.Points).ToHashSet();
        do
        {
            var changes = await poller.PollAsync(cancellation);
            if (client.Fault is not null || poller.IsSilent)
            {
                throw new IOException(
                    client.Fault ?? "it takes the connection, and does not answer. Check the unit id, and who else is connected"
                );
            }

            intake.Take(changes, areLive: _writer is not null);
            if (_writer is null || changes.Exists(each => conditions.Contains(intake.Points.Read[each.Index])))
            {
                Judge(intake);
            }

            if (poller.HasHeard)
            {
                intake.Confirm(serverTime: null);
            }

            if (_writer is null)
            {
                _writer = new RegisterWriter(client, server, poller.IsDead);
                _faults.Clear();
                intake.LinkUp($"{url.OriginalString} (no security)");
            }
        } while (await ticks.WaitForNextTickAsync(cancellation));
    }

    /// <summary>Whether a setpoint fits its register goes by the scales that the device holds now.</summary>
    private void Judge(TagIntake intake)
    {
        var values = intake.Points.Read.ToDictionary(point => point, point => intake.Values.Of(new Slot(point)));
        var points = intake.Points.Read.Union(intake.Points.Written);
        intake.Judge(points.ToDictionary(point => point, point => Place.Of(point, _terms).InfoOf(values.GetValueOrDefault(point))));
    }
}
