using GridOps.Api.Access;
using GridOps.Api.Cluster;
using GridOps.Operations.Access;
using GridOps.Operations.Queries;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Viewer)]
[AnyNode]
internal sealed class NodeApi(NodeQueries node) : V1.NodeService.NodeServiceBase
{
    public override Task<V1.ListNodesResponse> ListNodes(V1.ListNodesRequest request, ServerCallContext context)
    {
        var nodes = node.Nodes.Members.Select(member => new V1.Node
        {
            Name = member.Name,
            GrpcUrl = member.GrpcUrl.GetLeftPart(UriPartial.Authority),
            WebUrl = member.WebUrl.GetLeftPart(UriPartial.Authority),
            Alive = member.IsAlive,
            Leadership = member.Leadership,
            Answering = member.Id == node.Nodes.OwnId,
        });
        return Task.FromResult(new V1.ListNodesResponse { Nodes = { nodes } });
    }
}
