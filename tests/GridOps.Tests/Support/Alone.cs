namespace GridOps.Tests.Support;

/// <summary>For tests that need a solve to reach its gap within the site's time limit: no other test takes the cores meanwhile.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class Alone;
