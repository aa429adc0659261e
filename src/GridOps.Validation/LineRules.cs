using GridOps.Domain.Networks;
using GridOps.Domain.Plans;

namespace GridOps.Validation;

/// <summary>Checks line limits from bus angles, by a dense elimination of its own. It uses no shift factors.</summary>
internal sealed class LineRules
{
    private const double ToleranceMw = 1e-3;

    private readonly Transmission _transmission;
    private readonly Dictionary<int, int> _indexOf;
    private readonly List<Branch> _lines;

    /// <summary>The susceptance matrix without its first bus, eliminated in place.</summary>
    private readonly double[][] _matrix;

    public LineRules(Transmission transmission)
    {
        (_transmission, _lines) = (transmission, [.. transmission.Network.Branches.Where(branch => branch.InService)]);
        _indexOf = transmission.Network.Buses.Index().ToDictionary(bus => bus.Item.Id, bus => bus.Index);
        _matrix = [.. _indexOf.Select(_ => new double[_indexOf.Count])];
        foreach (var line in _lines)
        {
            var (from, to) = (_indexOf[line.FromBus], _indexOf[line.ToBus]);
            foreach (var (row, column, sign) in new[] { (from, from, 1), (to, to, 1), (from, to, -1), (to, from, -1) })
            {
                _matrix[row][column] += sign * MwPerRadian(line);
            }
        }

        for (var pivot = 1; pivot < _matrix.Length; pivot++)
        {
            foreach (var row in _matrix.Skip(pivot + 1).Where(row => row[pivot] != 0))
            {
                row[pivot] /= _matrix[pivot][pivot];
                for (var column = pivot + 1; column < row.Length; column++)
                {
                    row[column] -= row[pivot] * _matrix[pivot][column];
                }
            }
        }
    }

    public void Check(Findings findings, CommitmentProblem problem, Schedule schedule)
    {
        // Losing a line is the same as sending, from one of its ends to the other, just what it then carries.
        var transfers = _lines
            .Select(line => _transmission.SurvivesLineOutage ? FlowsOf([(line.FromBus, 1), (line.ToBus, -1)], withShifts: false) : null)
            .ToList();
        for (var t = 0; t < problem.Periods.Count; t++)
        {
            List<(int Bus, double Mw)> injections = schedule.PartsOf(problem).ConvertAll(part => (part.Asset.Bus, part.InjectionMw(t)));
            var servedMw = injections.Sum(each => each.Mw);
            var flowsMw = FlowsOf(
                [.. injections, .. _transmission.SharesIn(t).Select(share => (share.Key, -share.Value * servedMw))],
                withShifts: true
            );
            var overloadMw = _lines.Select((line, index) => Math.Abs(flowsMw[index]) - line.RatingMva).Max();
            foreach (var (lost, transfer) in transfers.Index())
            {
                if (transfer is not null && Math.Abs(1 - transfer[lost]) > 1e-6)
                {
                    var sentMw = flowsMw[lost] / (1 - transfer[lost]);
                    overloadMw = _lines
                        .Select(
                            (line, index) =>
                                index == lost || line.RatingMva is null
                                    ? null
                                    : Math.Abs(flowsMw[index] + (sentMw * transfer[index])) - (line.EmergencyRatingMva ?? line.RatingMva)
                        )
                        .Append(overloadMw)
                        .Max();
                }
            }

            var declaredMw = schedule
                .Shortfalls.Where(each => each.Kind == ShortfallKind.LineOverload && each.Period == t)
                .Sum(each => each.PowerMw);
            findings.Equal(declaredMw, Math.Max(0, overloadMw ?? 0), "network", t, "the declared overload in MW", ToleranceMw);
        }
    }

    private double MwPerRadian(Branch line) => _transmission.Network.BaseMva / line.ReactancePu / line.Ratio;

    private double[] FlowsOf(List<(int Bus, double Mw)> injections, bool withShifts)
    {
        var angles = new double[_matrix.Length];
        var shiftsMw = _lines.ConvertAll(line => withShifts ? MwPerRadian(line) * line.ShiftDeg * Math.PI / 180 : 0);
        foreach (
            var (bus, mw) in injections.Concat(
                _lines.Zip(shiftsMw).SelectMany(each => new[] { (each.First.FromBus, each.Second), (each.First.ToBus, -each.Second) })
            )
        )
        {
            angles[_indexOf[bus]] += mw;
        }

        angles[0] = 0;
        for (var row = 1; row < angles.Length; row++)
        {
            angles[row] -= Dot(_matrix[row], angles, 1, row);
        }

        for (var row = angles.Length - 1; row > 0; row--)
        {
            angles[row] = (angles[row] - Dot(_matrix[row], angles, row + 1, angles.Length)) / _matrix[row][row];
        }

        return
        [
            .. _lines.Select(
                (line, index) => (MwPerRadian(line) * (angles[_indexOf[line.FromBus]] - angles[_indexOf[line.ToBus]])) - shiftsMw[index]
            ),
        ];
    }

    private static double Dot(double[] first, double[] second, int from, int to)
    {
        var sum = 0.0;
        for (var index = from; index < to; index++)
        {
            sum += first[index] * second[index];
        }

        return sum;
    }
}
