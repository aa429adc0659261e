using GridOps.Operations.Cluster;

namespace GridOps.Operations.Queries;

/// <summary>What the API and the page may ask of this node, and of the others.</summary>
internal sealed class NodeQueries(ControlLoop loop)
{
    public Roster Nodes => loop.Nodes;

    /// <summary>Null unless this node leads now.</summary>
    public long? Leadership => loop.Lease?.Number;

    public bool IsJournalShared => loop.Journal.Leadership.IsShared;

    public string? JournalFault => loop.JournalFault;

    public string? DispatchFault => loop.DispatchFault;
}
