using GridOps.Operations.Cluster;
using GridOps.Operations.Events;
using Microsoft.Extensions.Logging.Abstractions;

namespace GridOps.Tests.Operations;

public sealed class PeerWatchTests
{
    private static readonly Member Own = At("a") with { LinksUp = 1 };

    private readonly Stopwatch _timer = new();
    private readonly EventLog _events = new(TimeProvider.System, NullLogger.Instance);
    private readonly PeerWatch _watch;

    public PeerWatchTests() => _watch = new PeerWatch(Own.Id, _events, _timer);

    [Theory]
    [InlineData(2, true, "", true)]
    [InlineData(1, true, "", false)]
    [InlineData(2, false, "", false)]
    [InlineData(2, true, "another site", false)]
    public void A_leader_gives_way_only_to_a_live_node_with_its_site_that_keeps_more_links(int links, bool isAlive, string site, bool gives)
    {
        var other = At("b") with { LinksUp = links, IsAlive = isAlive, SiteDigest = site };

        SeeFor(4, other);
        SeeFor(1, other with { LinksUp = 0 });
        SeeFor(4, other);
        Assert.Null(_watch.Better);
        SeeFor(4, other);

        Assert.Equal(gives ? other : null, _watch.Better);
    }

    [Fact]
    public void Two_nodes_with_one_address_are_an_alarm_and_a_node_that_was_restarted_is_not()
    {
        var twin = At("a") with { Id = "twin" };

        SeeFor(6, twin);
        SeeFor(9, twin with { IsAlive = false });
        Assert.Empty(_events.Alarms());
        SeeFor(12, twin);

        Assert.Contains("several nodes", Assert.Single(_events.Alarms()).Message);
    }

    private static Member At(string host) => new(host, new Uri($"http://{host}:1"), new Uri($"http://{host}:2"), "", "");

    private void SeeFor(int seconds, Member other)
    {
        for (var until = _timer.Seconds + seconds; _timer.Seconds < until; _timer.Seconds++)
        {
            _watch.See([Own, other], leads: true);
        }
    }

    private sealed class Stopwatch : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
