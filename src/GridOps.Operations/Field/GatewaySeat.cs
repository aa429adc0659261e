using System.Threading.Channels;
using GridOps.Domain.Signals;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Operations.Field;

/// <summary>A setpoint that waits for its acknowledgement.</summary>
internal sealed record GatewayOrder(long Id, Setpoint Setpoint);

/// <summary>New setpoints or, with none, the word that the last ones still hold.</summary>
/// <param name="Orders">In the order of writing.</param>
/// <param name="ValidUntil">All of the gateway's setpoints expire then, unless another message comes.</param>
/// <param name="Fence">By which it can refuse a message that comes late.</param>
internal sealed record GatewayMessage(IReadOnlyList<GatewayOrder> Orders, DateTimeOffset ValidUntil, Fence Fence);

/// <summary>One client's time as a gateway.</summary>
internal sealed class GatewaySeat(GatewayLink link, string who) : IDisposable
{
    private const int MaxUnread = 64;
    private const int MaxDetail = 200;

    private readonly Channel<GatewayMessage> _messages = Channel.CreateBounded<GatewayMessage>(MaxUnread);
    private long _heardAt = TimeProvider.System.GetTimestamp();

    public string Who => who;

    /// <summary>They end when it loses the seat.</summary>
    public ChannelReader<GatewayMessage> Messages => _messages.Reader;

    /// <summary>Null while it has the seat.</summary>
    public string? WhyEnded { get; private set; }

    public TimeSpan QuietFor => TimeProvider.System.GetElapsedTime(Interlocked.Read(ref _heardAt));

    /// <summary>Any word from it keeps the link up.</summary>
    public void Hear(IReadOnlyList<Sample> samples)
    {
        Interlocked.Exchange(ref _heardAt, TimeProvider.System.GetTimestamp());
        link.Hear(this, samples);
    }

    public void Acknowledge(long id, WriteOutcome outcome, string detail)
    {
        var text = string.Concat(
            detail.Take(MaxDetail).Select(letter => char.IsControl(letter) || char.IsSurrogate(letter) ? ' ' : letter)
        );
        if (WhyEnded is null)
        {
            link.Answer(
                id,
                new WriteResult(
                    outcome,
                    text != "" ? text
                        : outcome == WriteOutcome.Written ? "acknowledged by the gateway"
                        : "not carried out by the gateway"
                )
            );
        }
    }

    public void Dispose() => link.Leave(this, $"{who} has disconnected");

    internal bool TrySend(GatewayMessage message) => _messages.Writer.TryWrite(message);

    internal void End(string why)
    {
        WhyEnded = why;
        _messages.Writer.TryComplete();
    }
}
