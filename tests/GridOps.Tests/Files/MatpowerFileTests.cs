using CsCheck;
using GridOps.Domain.Networks;
using GridOps.Files;
using GridOps.Files.Matpower;

namespace GridOps.Tests.Files;

public sealed class MatpowerFileTests : IDisposable
{
    internal const string TwoBuses = """
        function mpc = two
        mpc.version = '2';
        mpc.baseMVA = 50/5;
        mpc.bus = [ % in kW
            1  3  0     0    0 0 1 1 0 11 1 1.1 0.9;
        %   9  1  0     0    0 0 1 1 0 11 1 1.1 0.9;
            7  1  2e3 -50/2  0 0 1 1 0 11 1 1.1 0.9
        ];
        mpc.gen = [1, 0, 0, Inf, -Inf, 1.02, 100, 1];
        mpc.branch = [1 7 1.21 2.42 0 0 0 0 0 0 1];
        mpc.bus_name = {'it''s % here'; 'Zürich'};

        """;

    private readonly Scratch _scratch = new();

    [Fact]
    public void The_statements_after_the_matrices_are_run_in_their_order()
    {
        var (network, conditions, generators) = Read(
            TwoBuses
                + """
                [PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ... more
                    VA, BASE_KV] = idx_bus;
                [F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
                Vbase = mpc.bus(1, BASE_KV) * 1e3;
                mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / (mpc.baseMVA * 1e6));
                mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
                pf = 0.8;
                mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));
                mpc.bus(:, PD) = mpc.bus(:, PD) * pf;
                %{
                mpc.baseMVA = 1;
                %}
                """
        );

        Assert.Equal(
            [0.1, 0.2, 1.6, 1.2],
            new[]
            {
                network.Branches[0].ResistancePu,
                network.Branches[0].ReactancePu,
                conditions[1].Demand.Mw,
                conditions[1].Demand.Mvar,
            }.Select(value => Math.Round(value, 12))
        );
        Assert.Equal((10, new Generator(1, default, 1.02)), (network.BaseMva, generators[0]));
    }

    [Theory]
    [InlineData(0, double.PositiveInfinity)]
    [InlineData(1, 9.0)]
    public void An_if_block_takes_effect_only_where_its_flag_is_set(int flag, double expected) =>
        Assert.Equal(
            expected,
            Read(
                TwoBuses
                    + Invariant(
                        $"""
                        fixed = {flag};
                        if fixed
                            [GEN_BUS, PG, QG, QMAX, QMIN] = idx_gen;
                            k = find(isinf(mpc.gen(:, QMIN)) & isinf(mpc.gen(:, QMAX)));
                            mpc.gen(k, QMAX) = 9;
                            mpc.gen(end, PG) = 1;
                        end
                        """
                    )
            )
                .Generators[0]
                .MaxReactiveMvar
        );

    [Theory]
    [InlineData("[1 -2]", -2)]
    [InlineData("[1 - 2, 5-1]", 4)]
    [InlineData("[0 -2^2]", -4)]
    [InlineData("[0 2^-1*3]", 1.5)]
    [InlineData("[0 12/sqrt(4) ]", 6)]
    [InlineData("[pi (3)]", 3)]
    public void Cells_are_split_and_worked_out_as_MATLAB_does(string row, double second) =>
        Assert.Equal(second, Read($"{TwoBuses}mpc.bus(2, 3:4) = {row};").Conditions[1].Demand.Mvar);

    [Theory]
    [InlineData("system('ls');", ":12: the statement with 'system' is not supported")]
    [InlineData("for k = 1:2\nend", ":12: the statement with 'for'")]
    [InlineData("mpc = scale_load(2, mpc);", ":12: the statement with 'mpc'")]
    [InlineData("mpc.bus(:, 3) = mpc.bus(:, 3)';", ":12: the statement with '''")]
    [InlineData("x = rand(1);", ":12: 'rand' is neither")]
    [InlineData("mpc.bus(3, 1) = 4;", ":12: the index 3 is not between 1 and 2")]
    [InlineData("x = mpc.bus * mpc.bus;", "'*' between matrices is not supported")]
    [InlineData("x = [1 2\n3];", ":13: this row has 1 cells")]
    [InlineData("x = [1 2", "found 'the end of the file'")]
    [InlineData("if 0\nx = 1;", "an if has no end")]
    [InlineData("mpc.branch(1, 2) = 8;", ":10: mpc.branch, row 1: there is no bus 8")]
    [InlineData("mpc.bus(2, 1) = 1;", ":7: mpc.bus, row 2: another bus has this number")]
    [InlineData("mpc.bus(2, 3) = 0/0;", "Pd must be a finite number")]
    public void Anything_else_is_refused_by_its_line(string added, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Read(TwoBuses + added)).Message);

    [Fact]
    public void Deep_nesting_and_runaway_growth_are_refused()
    {
        Assert.Contains("nested deeper", Assert.Throws<BadInputException>(() => Read($"x = {new string('(', 9999)}")).Message);
        Assert.Contains(
            "computes more than",
            Assert.Throws<BadInputException>(() => Read("x = 1;\n" + string.Concat(Enumerable.Repeat("x = [x x];\n", 60)))).Message
        );
    }

    [Fact]
    public void A_damaged_file_gives_a_case_or_a_clear_error_and_never_a_crash()
    {
        const string Whole = TwoBuses + "define_constants;\nif 1, mpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) / 1e3; else, x = 2; end\n";
        var scraps = Gen.OneOf("", "(", ")", "[", "]", "'", ";", ":", "-", "...", "\n", " end ", "[]", "{", "1e999", ".", "=", "%");
        Seeded.ForAll(Gen.Select(Gen.Int[0, Whole.Length - 6], Gen.Int[0, 5], scraps), 3000, damage =>
        {
            var error = Record.Exception(() => Read(Whole.Remove(damage.Item1, damage.Item2).Insert(damage.Item1, damage.Item3)));

            Assert.True(error is null or BadInputException, error?.ToString());
        });
    }

    public void Dispose() => _scratch.Dispose();

    private PowerFlowCase Read(string text) => MatpowerFile.Read(new Document(_scratch.Write("case.m", text)));
}
