using System.Collections.Concurrent;
using GridOps.Domain.Signals;
using GridOps.OpcUa;

namespace GridOps.Scada;

/// <summary>The setpoints whose devices do not answer their server. A write to one would hold up all that go with it.</summary>
internal sealed class SilentTags(UaClient client, IEnumerable<Tag> known)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<Tag, bool> _tags = new(known.Select(tag => KeyValuePair.Create(tag, true)));

    public bool Contains(Tag tag) => _tags.ContainsKey(tag);

    public void Clear() => _tags.Clear();

    /// <summary>After a write of them has timed out.</summary>
    public Task FindAmongAsync(List<Tag> tags) => AskAsync(tags, Patience, CancellationToken.None);

    public Task RetryAsync(CancellationToken cancellation) => AskAsync([.. _tags.Keys], client.Options.Timeout, cancellation);

    private async Task AskAsync(List<Tag> tags, TimeSpan patience, CancellationToken cancellation)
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
    }
}
