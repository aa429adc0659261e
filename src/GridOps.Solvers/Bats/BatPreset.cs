namespace GridOps.Solvers.Bats;

/// <param name="Preset">The parts and their parameters.</param>
/// <param name="Evaluations">The budget, which counts every evaluation of the objective.</param>
/// <param name="Seed">For every random choice.</param>
public sealed record BatOptions(BatPreset Preset, int Evaluations, int Seed)
{
    /// <summary>Is told the share of the budget that is spent, and the best value, after each generation.</summary>
    public Action<double, double>? Progress { get; init; }
}

/// <summary>A combination of parts. docs/bats.md says which parameters are the papers' own.</summary>
public sealed record BatPreset(string Name)
{
    public static BatPreset Base { get; } = new("base");

    public static BatPreset Weng { get; } = new("weng") { Walk = new NeighbourWalk() };

    public static BatPreset Xu { get; } =
        new("xu")
        {
            Population = 100,
            MaxFrequency = 100,
            Echo = new FadingEcho(new Voice(0.25, 0.75), Alpha: 0.95, Gamma: 0.05),
            Inertia = (progress, _) => 1 - (0.5 * progress * progress),
            Refinements = [new ChaoticSearch(MaxSteps: 10)],
        };

    public static BatPreset Yang { get; } =
        new("yang")
        {
            Walk = new BlackHole(Capture: 0.9, FirstRadius: 0.1, LastRadius: 1e-5),
            Refinements = [new GaussianMutation(Copies: 10, Sigma: 0.1)],
        };

    public static BatPreset Sun { get; } =
        new("sun")
        {
            Population = 50,
            Echo = new BalancedEcho(new Voice(0.9, 0.1), new Voice(0.6, 0.7)),
            Inertia = (_, random) => 0.4 + (0.5 * random.NextDouble()) + (0.2 * random.Normal()),
            Refinements = [new IteratedLocalSearch()],
        };

    public static BatPreset Blend { get; } =
        new("blend")
        {
            Population = 40,
            Echo = new BalancedEcho(new Voice(1, 0.7), new Voice(1, 0.3)),
            Walk = new SparseWalk(Coordinates: 2.5, Mutation: 0.5),
        };

    public static IReadOnlyList<BatPreset> All { get; } = [Blend, Base, Weng, Xu, Yang, Sun];

    /// <summary>At least 2.</summary>
    public int Population { get; init; } = 40;

    /// <summary>Frequencies are drawn from 0 to this.</summary>
    public double MaxFrequency { get; init; } = 2;

    public Echo Echo { get; init; } = new FadingEcho(new Voice(0.9, 0.5), Alpha: 0.9, Gamma: 0.9);

    /// <summary>The share of its velocity that a bat keeps, by the share of the budget that is spent.</summary>
    public Func<double, Random, double> Inertia { get; init; } = (_, _) => 1;

    public Walk Walk { get; init; } = new BestWalk();

    public IReadOnlyList<Refinement> Refinements { get; init; } = [];
}
