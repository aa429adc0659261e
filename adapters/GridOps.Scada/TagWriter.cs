using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.Operations.Ports;

namespace GridOps.Scada;

/// <summary>Writes the setpoints of one session in their tags' own types, and reads each back.</summary>
internal sealed class TagWriter(UaClient client, Dictionary<Tag, VariableInfo> variables, OwnTags own)
{
    /// <summary>A server in front of a PLC shows a write only after the next scan.</summary>
    private static readonly TimeSpan[] ReadBackDelays = [TimeSpan.Zero, TimeSpan.FromMilliseconds(50), TimeSpan.FromMilliseconds(250)];

    /// <summary>A Boolean heartbeat toggles. It is not read back, since a device may reset it to show that it has seen it.</summary>
    public async Task<WriteResult> BeatAsync(int count, Fence fence)
    {
        var tag = own.Heartbeat ?? throw new InvalidOperationException("The server has no heartbeat.");
        return (await WriteAsync([(tag, variables[tag].Type == BuiltInType.Boolean ? count % 2 : count)], fence, readsBack: false))[0];
    }

    /// <summary>A value that its tag's type cannot hold is not sent. Nothing is where the fence cannot be.</summary>
    public async Task<IReadOnlyList<WriteResult>> WriteAsync(
        IReadOnlyList<(Tag Tag, double Value)> setpoints,
        Fence fence,
        bool readsBack = true
    )
    {
        if (own.Of(fence).Select(each => own.FaultOf(each.Tag, variables[each.Tag])).FirstOrDefault(each => each is not null) is { } fault)
        {
            return [.. setpoints.Select(_ => new WriteResult(WriteOutcome.NotSent, $"the fence cannot be written: {fault}"))];
        }

        var raw = setpoints.Select(each => Raw(each.Tag, each.Value)).ToList();
        var results = setpoints.Select((each, index) => raw[index] is null ? Unfit(each.Tag, each.Value) : null).ToArray();
        var sent = Enumerable.Range(0, raw.Count).Where(index => raw[index] is not null).ToList();
        try
        {
            var statuses = await client.WriteAsync(
                [.. own.Of(fence).Select(each => (ExpandedNodeId.Parse(each.Tag.Node), Raw(each.Tag, each.Value).GetValueOrDefault()))],
                [.. sent.Select(index => (NodeOf(index), raw[index].GetValueOrDefault()))],
                CancellationToken.None
            );
            foreach (var (index, (status, fenced)) in sent.Zip(statuses))
            {
                // A start that the fence stopped is not one that the unit refused.
                results[index] = (OutcomeOf(status), OutcomeOf(fenced)) is (WriteOutcome.Refused, WriteOutcome.Refused)
                    ? new WriteResult(WriteOutcome.NotSent, $"the fence was refused ({fenced.Name()}): see the clocks, and who else writes")
                    : new WriteResult(OutcomeOf(status), status.Name());
            }

            var unseen = readsBack ? sent.FindAll(index => results[index] is { IsWritten: true }) : [];
            foreach (var delay in ReadBackDelays.TakeWhile(_ => unseen.Count > 0))
            {
                await Task.Delay(delay);
                foreach (var (index, value) in unseen.Zip(await client.ReadAsync(unseen.ConvertAll(NodeOf), CancellationToken.None)))
                {
                    results[index] = Compare(raw[index].GetValueOrDefault(), value);
                }

                unseen.RemoveAll(index => results[index] is { IsWritten: true });
            }
        }
        catch (UaException error)
        {
            return [.. results.Select(result => result ?? new WriteResult(WriteOutcome.Unknown, error.Message))];
        }

        return [.. results.OfType<WriteResult>()];

        ExpandedNodeId NodeOf(int index) => ExpandedNodeId.Parse(setpoints[index].Tag.Node);
    }

    /// <summary>A gateway that lost touch with its device does not know whether the write got there.</summary>
    private static WriteOutcome OutcomeOf(StatusCode status) =>
        status.IsGood() ? WriteOutcome.Written
        : !status.IsBad() || status is StatusCode.BadTimeout or StatusCode.BadCommunicationError or StatusCode.BadNoCommunication
            ? WriteOutcome.Unknown
        : WriteOutcome.Refused;

    /// <summary>A device may round what it is given to the precision of a single float, or a little less.</summary>
    private static WriteResult Compare(Variant written, DataValue read) =>
        !read.Status.IsGood() || (written.AsNumber(), read.Value.AsNumber()) is not ({ } wanted, { } shown)
            ? new WriteResult(WriteOutcome.Written, $"Good, and cannot be read back: {read.Status.Name()}")
        : Math.Abs(shown - wanted) <= 1e-3 * Math.Max(1, Math.Abs(wanted)) ? new WriteResult(WriteOutcome.Written, "Good, and read back")
        : new WriteResult(WriteOutcome.Unknown, Invariant($"Good, but it reads back as {shown:0.###}"));

    private Variant? Raw(Tag tag, double value) => Variant.FromNumber(tag.ToRaw(value), variables[tag].Type);

    private WriteResult Unfit(Tag tag, double value) =>
        new(
            WriteOutcome.Refused,
            TagSurvey.FaultOf(tag, variables[tag]) ?? Invariant($"{tag.ToRaw(value):0.###} does not fit the type {variables[tag].Type}")
        );
}
