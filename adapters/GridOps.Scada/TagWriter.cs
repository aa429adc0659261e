using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;

namespace GridOps.Scada;

/// <summary>Writes the setpoints of one session in their tags' own types, and reads each back.</summary>
internal sealed class TagWriter(UaClient client, Dictionary<Tag, VariableInfo> variables, OwnTags own, ReadBack readBack)
{
    /// <summary>The heartbeat and the fence are always tried, since nothing else could take their place.</summary>
    public SilentTags Silent { get; } =
        new(client, variables.Where(each => each.Value.Value.Status == StatusCode.BadTimeout).Select(each => each.Key).Except(own.All));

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
        if (
            own.Of(fence).Select(each => TagSurvey.FaultOf(own, each.Tag, variables[each.Tag])).FirstOrDefault(each => each is not null) is
            { } fault
        )
        {
            return [.. setpoints.Select(_ => new WriteResult(WriteOutcome.NotSent, $"the fence cannot be written: {fault}"))];
        }

        var results = setpoints.Select(each => WhyNotSend(each.Tag, each.Value)).ToArray();
        var sent = Enumerable.Range(0, results.Length).Where(index => results[index] is null).ToList();
        var statusChanges = readBack.StatusChanges;
        try
        {
            var preamble = own.Of(fence).Select(Addressed).ToList();
            var statuses = await client.WriteAsync(
                preamble,
                [.. sent.Select(index => Addressed(setpoints[index]))],
                CancellationToken.None
            );
            foreach (var (index, (status, fenced)) in sent.Zip(statuses))
            {
                Silent.NoteAnswer(setpoints[index].Tag);

                // A start that the fence stopped is not one that the unit refused.
                results[index] = (OutcomeOf(status), OutcomeOf(fenced)) is (WriteOutcome.Refused, WriteOutcome.Refused)
                    ? new WriteResult(WriteOutcome.NotSent, $"the fence was refused ({fenced.Name()}): see the clocks, and who else writes")
                    : new WriteResult(OutcomeOf(status), status.Name());
            }

            var accepted = readsBack ? sent.FindAll(index => results[index] is { IsWritten: true }) : [];
            var shown = await readBack.AwaitAsync([.. accepted.Select(index => Addressed(setpoints[index]))], statusChanges);
            foreach (var (index, result) in accepted.Zip(shown))
            {
                results[index] = result;
            }
        }
        catch (UaException error)
        {
            if (error.Status == StatusCode.BadTimeout)
            {
                var written = sent.Select(index => setpoints[index]).Where(each => !own.All.Contains(each.Tag));
                var finding = Silent.FindAmongAsync([.. written.Select(each => (each.Tag, Addressed(each).Value))]);
                await finding.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            return [.. results.Select(result => result ?? new WriteResult(WriteOutcome.Unknown, error.Message))];
        }

        return [.. results.OfType<WriteResult>()];
    }

    /// <summary>A gateway that lost touch with its device does not know whether the write got there.</summary>
    private static WriteOutcome OutcomeOf(StatusCode status) =>
        status.IsGood() ? WriteOutcome.Written
        : !status.IsBad() || status is StatusCode.BadTimeout or StatusCode.BadCommunicationError or StatusCode.BadNoCommunication
            ? WriteOutcome.Unknown
        : WriteOutcome.Refused;

    private (ExpandedNodeId Node, Variant Value) Addressed((Tag Tag, double Value) setpoint) =>
        (ExpandedNodeId.Parse(setpoint.Tag.Node), Raw(setpoint.Tag, setpoint.Value).GetValueOrDefault());

    private WriteResult? WhyNotSend(Tag tag, double value) =>
        Silent.Contains(tag) ? new WriteResult(WriteOutcome.NotSent, $"{tag.Node} does not answer")
        : Raw(tag, value) is null ? Unfit(tag, value)
        : null;

    private Variant? Raw(Tag tag, double value) => Variant.FromNumber(tag.ToRaw(value), variables[tag].Type);

    private WriteResult Unfit(Tag tag, double value) =>
        new(
            WriteOutcome.Refused,
            TagSurvey.FaultOf(tag, variables[tag]) ?? Invariant($"{tag.ToRaw(value):0.###} does not fit the type {variables[tag].Type}")
        );
}
