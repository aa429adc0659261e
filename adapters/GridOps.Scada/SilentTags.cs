using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.Operations.Ports;

namespace GridOps.Scada;

/// <summary>The setpoints whose devices do not answer their server. A write to one would hold up all that go with it.</summary>
internal sealed class SilentTags(UaClient client, IEnumerable<Point> known)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FirstRest = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestRest = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<Point, bool> _points = new(known.Select(point => KeyValuePair.Create(point, true)));

    /// <summary>
    /// Those that can be read, and hang when they are written. Only a write can test that, so each is left alone for a time.
    /// </summary>
    private readonly ConcurrentDictionary<Point, (long Since, TimeSpan For)> _resting = new();

    public bool Contains(Point point) =>
        _points.ContainsKey(point)
        || (_resting.TryGetValue(point, out var rest) && TimeProvider.System.GetElapsedTime(rest.Since) < rest.For);

    public void Clear()
    {
        _points.Clear();
        _resting.Clear();
    }

    public void NoteAnswer(Point point) => _resting.TryRemove(point, out _);

    /// <summary>After a write of them has timed out. If all can be read, it hung at the first that does not show its value.</summary>
    public async Task FindAmongAsync(List<PointWrite> written)
    {
        var values = await AskAsync(written.ConvertAll(each => each.Point), Patience, CancellationToken.None);
        var hung = written
            .Where((each, index) => !ReadBack.Compare(each, values[index]).IsWritten)
            .Select(each => each.Point)
            .FirstOrDefault();
        if (hung is not null && !written.Exists(each => _points.ContainsKey(each.Point)))
        {
            var rest = _resting.TryGetValue(hung, out var last) ? 2 * last.For : FirstRest;
            _resting[hung] = (TimeProvider.System.GetTimestamp(), rest < LongestRest ? rest : LongestRest);
        }
    }

    public Task RetryAsync(CancellationToken cancellation) => AskAsync([.. _points.Keys], client.Options.Timeout, cancellation);

    private async Task<List<DataValue>> AskAsync(List<Point> points, TimeSpan patience, CancellationToken cancellation)
    {
        var values = await client.ReadApartAsync(points.Select(UaPoints.NodeOf), patience, cancellation);
        foreach (var (point, value) in points.Zip(values))
        {
            if (value.Status == StatusCode.BadTimeout)
            {
                _points[point] = true;
            }
            else
            {
                _points.TryRemove(point, out _);
            }
        }

        return [.. values];
    }
}
