using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Solvers.Bats;

namespace GridOps.Cli.Commands;

/// <summary>The options by which a command's own method gives way to bats.</summary>
internal sealed class MethodOptions
{
    private const string Bat = "bat";

    private readonly Option<string> _method;
    private readonly Option<string> _preset = new("--preset") { Description = $"For bats. Default: {BatPreset.Blend.Name}." };
    private readonly Option<int?> _evaluations = new("--evaluations") { HelpName = "N" };
    private readonly Option<int> _seed = SeedOption();
    private readonly int _usualEvaluations;

    /// <param name="usualEvaluations">The bats' budget where none is given.</param>
    /// <param name="own">The command's own methods. The first is the default.</param>
    public MethodOptions(int usualEvaluations, params string[] own)
    {
        _method = new Option<string>("--method") { Description = "How to search.", DefaultValueFactory = _ => own[0] }.AcceptOnlyFromAmong([
            .. own,
            Bat,
        ]);
        _preset.AcceptOnlyFromAmong([.. BatPreset.All.Select(preset => preset.Name)]);
        (_usualEvaluations, _evaluations.Description) = (
            usualEvaluations,
            Invariant($"For bats: the budget. Default: {usualEvaluations}.")
        );
    }

    public static Option<int> SeedOption() => new("--seed") { Description = "For the random choices of the search.", HelpName = "N" };

    public Command AddTo(Command command)
    {
        Array.ForEach<Option>([_method, _preset, _evaluations, _seed], command.Add);
        return command;
    }

    public string Method(ParseResult args) => args.GetRequiredValue(_method);

    public int Seed(ParseResult args) => args.GetValue(_seed);

    /// <summary>Null for another method.</summary>
    public BatOptions? Bats(ParseResult args, ProgressLine progress)
    {
        var (preset, evaluations) = (args.GetValue(_preset), args.GetValue(_evaluations));
        if (Method(args) != Bat)
        {
            return preset is null && evaluations is null
                ? null
                : throw new UsageException("--preset and --evaluations go with --method bat.");
        }

        var budget = evaluations is not < 1
            ? evaluations ?? _usualEvaluations
            : throw new UsageException("--evaluations: must be at least 1.");
        return new BatOptions(BatPreset.All.FirstOrDefault(each => each.Name == preset) ?? BatPreset.Blend, budget, Seed(args))
        {
            Progress = (share, _) => progress.Show(share, () => Invariant($"{share * budget:N0} of {budget:N0} evaluations")),
        };
    }
}
