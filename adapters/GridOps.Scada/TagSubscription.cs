using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.Operations.Field;

namespace GridOps.Scada;

/// <summary>A server's tags as one session knows them: the subscription to its measurements, and the types of its setpoints.</summary>
internal sealed class TagSubscription
{
    /// <summary>A server that is this far behind and has not caught up is better asked afresh.</summary>
    private const int MaxBacklog = 500_000;

    /// <summary>
    /// The first values get no longer than this. Those that are slower come with the subscription, and those of dead devices never.
    /// </summary>
    private static readonly TimeSpan FirstPatience = TimeSpan.FromSeconds(1.5);

    private readonly Subscription _subscription;
    private readonly TagIntake _intake;
    private readonly List<ExpandedNodeId> _absent;
    private readonly List<DataChange> _backlog = [];
    private bool _hasBackup;
    private bool _isOutdated;

    private TagSubscription(UaClient client, Subscription subscription, TagIntake intake, TagWriter writer, List<ExpandedNodeId> absent) =>
        (Client, _subscription, _intake, Writer, _absent) = (client, subscription, intake, writer, absent);

    public UaClient Client { get; }

    public TagWriter Writer { get; }

    public long HeardAt { get; private set; }

    public bool CanResume => !_subscription.IsLost && !_isOutdated;

    public static async Task<TagSubscription> CreateAsync(
        UaClient client,
        FieldServer server,
        TagIntake intake,
        CancellationToken cancellation
    )
    {
        var own = new OwnTags(server);
        var patience = client.Options.Timeout < FirstPatience ? client.Options.Timeout : FirstPatience;

        // With the server's time among them, every step of a simulated plant brings a message, even one that changes nothing.
        List<ExpandedNodeId> nodes = [.. intake.Points.Read.Select(UaPoints.NodeOf)];
        nodes.Insert(intake.Points.FirstSetpoint, new ExpandedNodeId(StandardNodes.CurrentTime));

        // Every value is read first, so that the link never vouches for one that is left over from the last session.
        var reading = client.ReadApartAsync(nodes, patience, cancellation);
        var describing = UaPoints.DescribeAsync(client, [.. intake.Points.Written.Union(own.All)], patience, cancellation);
        await Task.WhenAll(reading, describing);
        var setpoints = await describing;
        intake.Judge(setpoints);

        var values = await reading;
        var subscription = await Subscription.CreateAsync(client, nodes, server.PublishInterval, cancellation);
        var first = values.Zip(subscription.Statuses, (value, status) => status.IsBad() ? new DataValue(default, status) : value);
        intake.Take(Raw(intake, first.Select((value, index) => new DataChange(index, value))), areLive: false);
        var absent = nodes
            .Zip(subscription.Statuses, (node, status) => (Id: node, Status: status))
            .Concat(setpoints.Select(each => (Id: UaPoints.NodeOf(each.Key), UaPoints.VariableOf(each.Value).Value.Status)))
            .Where(each => each.Status == StatusCode.BadNodeIdUnknown && each.Id.Node != StandardNodes.CurrentTime);
        return new TagSubscription(
            client,
            subscription,
            intake,
            new TagWriter(client, setpoints, own, new ReadBack(client, server.ReadBackTime, () => intake.StatusChanges)),
            [.. absent.Select(each => each.Id)]
        )
        {
            _hasBackup = server.Backup is not null,
        };
    }

    /// <summary>
    /// Throws when the link fails. Returns when a tag that was absent has appeared, as on a server that was still loading.
    /// </summary>
    public async Task RunAsync(Action onCaughtUp, CancellationToken cancellation)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var isCaughtUp = false;
        Task[] tasks = [_subscription.RunAsync(Deliver, ending.Token), SuperviseAsync(ending.Token)];
        var first = await Task.WhenAny(tasks);
        await ending.CancelAsync();
        await Task.WhenAll(tasks).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // While the link was failing, every tag may have seemed silent.
        Writer.Silent.Clear();
        await first;
        _isOutdated = true;

        // What happened during a break is passed on in one piece, so that no plan starts from the middle of it.
        void Deliver(Publication publication)
        {
            _backlog.AddRange(publication.Changes);
            if (!isCaughtUp && !publication.IsLatest)
            {
                _isOutdated |= _backlog.Count > MaxBacklog;
                if (_isOutdated)
                {
                    throw new UaException(StatusCode.BadServerTooBusy, "The server has more changes waiting than it can send");
                }

                return;
            }

            _intake.Take(Raw(_intake, _backlog), areLive: isCaughtUp);
            _backlog.Clear();
            if (publication.IsLatest)
            {
                _intake.Confirm(publication.ServerTime);
                HeardAt = TimeProvider.System.GetTimestamp();
            }

            if (!isCaughtUp)
            {
                isCaughtUp = true;
                onCaughtUp();
            }
        }
    }

    /// <summary>Without the server's time, which stands between the measurements and the setpoints.</summary>
    private static IEnumerable<(int Index, RawValue Value)> Raw(TagIntake intake, IEnumerable<DataChange> changes) =>
        from change in changes
        where change.Index != intake.Points.FirstSetpoint
        let index = change.Index - (change.Index > intake.Points.FirstSetpoint ? 1 : 0)
        select (index, UaPoints.RawOf(intake.Points.Read[index], change.Value));

    /// <summary>Also keeps the session alive where the publish interval is longer than the server's patience.</summary>
    private async Task SuperviseAsync(CancellationToken cancellation)
    {
        while (true)
        {
            await Task.Delay(Client.HealthInterval, cancellation);
            await Client.CheckHealthAsync(_hasBackup, cancellation);
            if (_absent.Count > 0)
            {
                await Client.LearnServerAsync(cancellation);
                if ((await Client.ReadAsync(_absent, cancellation)).Any(value => value.Status != StatusCode.BadNodeIdUnknown))
                {
                    return;
                }
            }

            await _subscription.RetryRefusedAsync(cancellation);
            await Writer.Silent.RetryAsync(cancellation);
        }
    }
}
