using GridOps.Domain.Signals;
using GridOps.OpcUa;
using GridOps.OpcUa.Server;
using GridOps.Operations.Commands;
using GridOps.Operations.Field;
using GridOps.Operations.Ports;
using GridOps.Operations.Telemetry;

namespace GridOps.Scada.Serving;

/// <summary>
/// One gateway's role, in plain variables that any SCADA system can read and write. A session takes it by writing the heartbeat. All of it
/// runs under the server's lock.
/// </summary>
internal sealed class GatewayNodes
{
    public const string Folder = "Gateways";

    private readonly Tree _tree;
    private readonly Func<bool> _leads;
    private readonly string _path;
    private readonly Dictionary<Signal, long> _orderIds = [];
    private GatewaySeat? _seat;
    private ServerSession? _session;

    public GatewayNodes(GatewayLink link, Tree tree, Func<bool> leads)
    {
        Link = link;
        _tree = tree;
        _leads = leads;
        _path = $"{Folder}/{Tree.Step(link.Name)}";
        tree.AddFolder(_path);
        var beat = Tree.Variable(BuiltInType.UInt32, "Write any number, at least once in every timeout, to be this gateway");
        tree.Add($"{_path}/Heartbeat", beat with { OnWrite = Beat });
        tree.Add($"{_path}/ExpireTime", Tree.Variable(BuiltInType.DateTime, "All its setpoints expire then, unless this moves on"));
        tree.Add(
            $"{_path}/Leadership",
            Tree.Variable(BuiltInType.UInt32, "Ignore setpoints that come with a lower number than one seen before")
        );
        tree.Add($"{_path}/FenceExpireTime", Tree.Variable(BuiltInType.DateTime, "Ignore setpoints that arrive after this"));
        foreach (var signal in link.Setpoints)
        {
            var path = PathOf(signal);
            tree.AddFolder(path);
            tree.AddSignal($"{path}/Value", signal.Quantity, Tree.Variable(default, "To be passed on when Id changes"));
            tree.Add($"{path}/Id", Tree.Variable(BuiltInType.UInt32, "Write it back to Written, NotSent, Refused or Unknown"));
            foreach (var outcome in Enum.GetValues<WriteOutcome>())
            {
                var answer = Tree.Variable(BuiltInType.UInt32, "Write the Id here where that is what came of it");
                tree.Add($"{path}/{outcome}", answer with { OnWrite = (session, given) => Acknowledge(session, signal, outcome, given) });
            }
        }
    }

    public GatewayLink Link { get; }

    public bool IsHeldBy(ServerSession session) => _session == session && _seat is { WhyEnded: null };

    public void Hear(Sample sample) => _seat?.Hear([sample]);

    /// <summary>Shows the setpoints that have come, and lets go of a session that has ended.</summary>
    public void Show()
    {
        if (_seat is not null && (_seat.WhyEnded is not null || _session is not { IsClosed: false, Connection.IsOpen: true } || !_leads()))
        {
            Leave();
        }

        while (_seat?.Messages.TryRead(out var message) == true)
        {
            _tree.Set($"{_path}/ExpireTime", Tree.Time(message.ValidUntil));
            _tree.Set($"{_path}/Leadership", Tree.Count(message.Fence.Leadership));
            _tree.Set($"{_path}/FenceExpireTime", Tree.Time(message.Fence.ExpiresAt));
            foreach (var (id, (signal, value)) in message.Orders)
            {
                _orderIds[signal] = id;
                _tree.Set($"{PathOf(signal)}/Value", Tree.ValueOf(signal.Quantity, value));
                _tree.Set($"{PathOf(signal)}/Id", Tree.Count(id));
            }
        }
    }

    /// <summary>The setpoints are withdrawn, so that the next client does not take them for new ones.</summary>
    public void Leave()
    {
        _seat?.Dispose();
        _seat = null;
        _session = null;
        foreach (var signal in _orderIds.Keys)
        {
            _tree.Set($"{PathOf(signal)}/Value", null);
            _tree.Set($"{PathOf(signal)}/Id", null);
        }

        _orderIds.Clear();
    }

    private string PathOf(Signal signal) => $"{_path}/{Tree.Step($"{signal}")}";

    private StatusCode Beat(ServerSession session, DataValue given)
    {
        Show();
        try
        {
            if (!IsHeldBy(session))
            {
                _seat = _leads()
                    ? Link.Attach($"{session.User.Name} over OPC UA")
                    : throw RefusedException.NotNow("This node does not lead.");
                _session = session;
            }
        }
        catch (RefusedException refused)
        {
            return refused.Refusal == Refusal.AlreadyExists ? StatusCode.BadResourceUnavailable : StatusCode.BadOutOfService;
        }

        _seat?.Hear([]);
        _tree.Set($"{_path}/Heartbeat", given.Value);
        return StatusCode.Good;
    }

    /// <summary>An answer to a setpoint that has been replaced is taken, and counts for nothing.</summary>
    private StatusCode Acknowledge(ServerSession session, Signal signal, WriteOutcome outcome, DataValue given)
    {
        if (!IsHeldBy(session))
        {
            return StatusCode.BadInvalidState;
        }

        if (_orderIds.TryGetValue(signal, out var id) && Tree.Count(id) == given.Value)
        {
            _seat?.Acknowledge(id, outcome, "");
        }

        _tree.Set($"{PathOf(signal)}/{outcome}", given.Value);
        return StatusCode.Good;
    }
}
