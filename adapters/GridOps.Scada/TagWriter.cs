using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;

namespace GridOps.Scada;

/// <summary>Writes the points of one session in their own types, and reads them back.</summary>
internal sealed class TagWriter(UaClient client, Dictionary<Point, PointInfo> infos, OwnTags own, ReadBack readBack)
{
    /// <summary>The heartbeat and the fence are always tried, since nothing else could take their place.</summary>
    public SilentTags Silent { get; } =
        new(
            client,
            infos
                .Where(each => UaPoints.VariableOf(each.Value).Value.Status == StatusCode.BadTimeout)
                .Select(each => each.Key)
                .Except(own.All)
        );

    /// <summary>A Boolean heartbeat toggles. It is not read back, since a device may reset it to show that it has seen it.</summary>
    public async Task<WriteResult> BeatAsync(int count, Fence fence)
    {
        var point = own.Heartbeat ?? throw new InvalidOperationException("The server has no heartbeat.");
        return (
            await WriteAsync([new PointWrite(point, TypeOf(point) == BuiltInType.Boolean ? count % 2 : count, ReadsBack: false)], fence)
        )[0];
    }

    /// <summary>A number that its point's type cannot hold is not sent. Nothing is where the fence cannot be.</summary>
    public async Task<IReadOnlyList<WriteResult>> WriteAsync(IReadOnlyList<PointWrite> writes, Fence fence)
    {
        if (own.Of(fence).Select(each => own.FaultOf(each.Point, infos[each.Point])).FirstOrDefault(each => each is not null) is { } fault)
        {
            return [.. writes.Select(_ => new WriteResult(WriteOutcome.NotSent, $"the fence cannot be written: {fault}"))];
        }

        var results = new List<WriteResult>();
        while (results.Count < writes.Count)
        {
            var values = writes.Skip(results.Count).TakeWhile(write => write.Point.Owner is null).ToList();
            results.AddRange(values.Count > 0 ? await WriteValuesAsync(values, fence) : [await CallAsync(writes[results.Count], fence)]);
        }

        return results;
    }

    /// <summary>A gateway that lost touch with its device does not know whether the write got there.</summary>
    private static WriteOutcome OutcomeOf(StatusCode status) =>
        status.IsGood() ? WriteOutcome.Written
        : !status.IsBad() || status is StatusCode.BadTimeout or StatusCode.BadCommunicationError or StatusCode.BadNoCommunication
            ? WriteOutcome.Unknown
        : WriteOutcome.Refused;

    private static WriteResult FencedOut(StatusCode status) =>
        new(WriteOutcome.NotSent, $"the fence was refused ({status.Name()}): see the clocks, and who else writes");

    private async Task<IEnumerable<WriteResult>> WriteValuesAsync(List<PointWrite> writes, Fence fence)
    {
        var results = writes.Select(WhyNotSend).ToArray();
        var sent = Enumerable.Range(0, results.Length).Where(index => results[index] is null).ToList();
        var statusChanges = readBack.StatusChanges;
        try
        {
            var statuses = await client.WriteNodesAsync(
                [.. own.Of(fence).Select(Addressed)],
                sent.ConvertAll(index => Addressed(writes[index])),
                CancellationToken.None
            );
            foreach (var (index, (status, fenced)) in sent.Zip(statuses))
            {
                Silent.NoteAnswer(writes[index].Point);

                // A start that the fence stopped is not one that the unit refused.
                results[index] = (OutcomeOf(status), OutcomeOf(fenced)) is (WriteOutcome.Refused, WriteOutcome.Refused)
                    ? FencedOut(fenced)
                    : new WriteResult(OutcomeOf(status), status.Name());
            }

            var accepted = sent.FindAll(index => writes[index].ReadsBack && results[index] is { IsWritten: true });
            var shown = await readBack.AwaitAsync(accepted.ConvertAll(index => writes[index]), statusChanges);
            foreach (var (index, result) in accepted.Zip(shown))
            {
                results[index] = result;
            }
        }
        catch (UaException error)
        {
            if (error.Status == StatusCode.BadTimeout)
            {
                var finding = Silent.FindAmongAsync([.. sent.Select(index => writes[index]).Where(each => !own.All.Contains(each.Point))]);
                await finding.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            return results.Select(result => result ?? new WriteResult(WriteOutcome.Unknown, error.Message));
        }

        return results.OfType<WriteResult>();
    }

    /// <summary>A call cannot carry the fence, so that is written just before it.</summary>
    private async Task<WriteResult> CallAsync(PointWrite write, Fence fence)
    {
        var hasArgument = TypeOf(write.Point) != BuiltInType.Null;
        var fault = TagFitness.WhyUnwritable(write.Point, infos[write.Point]);
        if ((fault is null ? hasArgument ? WhyNotSend(write) : null : new WriteResult(WriteOutcome.Refused, fault)) is { } refusal)
        {
            return refusal;
        }

        var outcome = WriteOutcome.NotSent;
        try
        {
            var fenced = await client.WriteNodesAsync([], [.. own.Of(fence).Select(Addressed)], CancellationToken.None);
            if (fenced.Any(each => !each.Status.IsGood()))
            {
                return FencedOut(fenced.First(each => !each.Status.IsGood()).Status);
            }

            outcome = WriteOutcome.Unknown;
            var status = await client.CallAsync(
                ExpandedNodeId.Parse(write.Point.Owner!),
                UaPoints.NodeOf(write.Point),
                hasArgument ? [Addressed(write).Value] : []
            );
            return new WriteResult(OutcomeOf(status), status.Name());
        }
        catch (UaException error)
        {
            return new WriteResult(outcome, error.Message);
        }
    }

    private BuiltInType TypeOf(Point point) => UaPoints.VariableOf(infos[point]).Type;

    private NodeWrite Addressed(PointWrite write) =>
        new(UaPoints.NodeOf(write.Point), UaPoints.VariantOf(write, TypeOf(write.Point)).GetValueOrDefault(), write.Point.Index);

    private WriteResult? WhyNotSend(PointWrite write)
    {
        var (point, info) = (write.Point, infos[write.Point]);
        return Silent.Contains(point) ? new WriteResult(WriteOutcome.NotSent, $"{point} does not answer")
            : UaPoints.VariantOf(write, TypeOf(point)) is not null && !(point.Index is null && UaPoints.VariableOf(info).IsArray) ? null
            : new WriteResult(
                WriteOutcome.Refused,
                TagFitness.WhyUnwritable(point, info) ?? Invariant($"{write.Number:0.###} does not fit the type {info.Type}")
            );
    }
}
