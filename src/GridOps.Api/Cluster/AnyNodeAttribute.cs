namespace GridOps.Api.Cluster;

/// <summary>Marks an endpoint that the node which is asked serves itself. All others are the leader's.</summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class AnyNodeAttribute : Attribute;
