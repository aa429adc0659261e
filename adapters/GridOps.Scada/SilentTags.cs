using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.OpcUa;

namespace GridOps.Scada;

/// <summary>The setpoints whose devices do not answer their server. A write to one would hold up all that go with it.</summary>
internal sealed class SilentTags(UaClient client, IEnumerable<Tag> known)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FirstRest = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan LongestRest = TimeSpan.FromMinutes(10);

    private readonly ConcurrentDictionary<Tag, bool> _tags = new(known.Select(tag => KeyValuePair.Create(tag, true)));

    /// <summary>
    /// Those that can be read, and hang when they are written. Only a write can test that, so each is left alone for a time.
    /// </summary>
    private readonly ConcurrentDictionary<Tag, (long Since, TimeSpan For)> _resting = new();

    public bool Contains(Tag tag) =>
        _tags.ContainsKey(tag) || (_resting.TryGetValue(tag, out var rest) && TimeProvider.System.GetElapsedTime(rest.Since) < rest.For);

    public void Clear()
    {
        _tags.Clear();
        _resting.Clear();
    }

    public void NoteAnswer(Tag tag) => _resting.TryRemove(tag, out _);

    /// <summary>After a write of them has timed out. If all can be read, it hung at the first that does not show its value.</summary>
    public async Task FindAmongAsync(List<(Tag Tag, Variant Value)> written)
    {
        var values = await AskAsync(written.ConvertAll(each => each.Tag), Patience, CancellationToken.None);
        var hung = written
            .Where((each, index) => !ReadBack.Compare(each.Value, values[index]).IsWritten)
            .Select(each => each.Tag)
            .FirstOrDefault();
        if (hung is not null && !written.Exists(each => _tags.ContainsKey(each.Tag)))
        {
            var rest = _resting.TryGetValue(hung, out var last) ? 2 * last.For : FirstRest;
            _resting[hung] = (TimeProvider.System.GetTimestamp(), rest < LongestRest ? rest : LongestRest);
        }
    }

    public Task RetryAsync(CancellationToken cancellation) => AskAsync([.. _tags.Keys], client.Options.Timeout, cancellation);

    private async Task<List<DataValue>> AskAsync(List<Tag> tags, TimeSpan patience, CancellationToken cancellation)
    {
        var values = await client.ReadApartAsync(tags.Select(tag => ExpandedNodeId.Parse(tag.Node)), patience, cancellation);
        foreach (var (tag, value) in tags.Zip(values))
        {
            if (value.Status == StatusCode.BadTimeout)
            {
                _tags[tag] = true;
            }
            else
            {
                _tags.TryRemove(tag, out _);
            }
        }

        return [.. values];
    }
}
