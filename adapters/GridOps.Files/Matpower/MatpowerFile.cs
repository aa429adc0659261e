using GridOps.Domain.Networks;

namespace GridOps.Files.Matpower;

/// <summary>A MATPOWER case of format version 2, as it is published. DC lines are ignored, as MATPOWER does by default.</summary>
public sealed class MatpowerFile
{
    private readonly string _path;
    private readonly Dictionary<string, object> _fields;
    private readonly Faults _errors = [];

    private MatpowerFile(string path, Dictionary<string, object> fields) => (_path, _fields) = (path, fields);

    /// <exception cref="BadInputException">With all that is wrong, or with the first statement that cannot be evaluated.</exception>
    public static PowerFlowCase Read(Document document)
    {
        try
        {
            return new MatpowerFile(document.Path, CaseScript.Run(document.Text())).ToCase();
        }
        catch (ScriptException error)
        {
            throw new BadInputException(document.Path, error.Line, error.Message);
        }
    }

    private PowerFlowCase ToCase()
    {
        var baseMva = _fields.GetValueOrDefault("baseMVA") is Matrix { Cells: [> 0 and < 1e12 and var number] } ? number : double.NaN;
        Refuse(double.IsNaN(baseMva), null, "mpc.baseMVA", "must be a number above 0");
        Refuse(_fields.GetValueOrDefault("version", "2") is not ("2" or Matrix { Cells: [2] }), null, "mpc.version", "must be '2'");
        var (buses, generators, branches) = (Rows("bus", 13), Rows("gen", 8), Rows("branch", 11));
        Refuse(buses.Count == 0 && _errors.Count == 0, null, "mpc.bus", "has no rows");
        var ids = new HashSet<int>();
        foreach (var bus in buses)
        {
            bus.Refuse(!ids.Add(bus.Whole(1, "the bus number", 0, int.MaxValue)), "another bus has this number");
        }

        var network = new Network
        {
            BaseMva = baseMva,
            Buses = buses.ConvertAll(BusOf),
            Branches = branches.ConvertAll(row => BranchOf(row, ids)),
        };
        var result = new PowerFlowCase(network, buses.ConvertAll(ConditionOf), generators.ConvertAll(row => GeneratorOf(row, ids)));
        BadInputException.ThrowIfAny(_errors);
        return result;
    }

    private static Bus BusOf(Row row) =>
        new((int)row[1], row.Finite(13, "Vmin"), row.Finite(12, "Vmax")) { ShuntMw = row.Finite(5, "Gs"), ShuntMvar = row.Finite(6, "Bs") };

    private static BusCondition ConditionOf(Row row) =>
        new(
            (BusKind)row.Whole(2, "the bus type", 1, 4),
            new Power(row.Finite(3, "Pd"), row.Finite(4, "Qd")),
            row.Finite(8, "Vm"),
            row.Finite(9, "Va")
        );

    private static Generator GeneratorOf(Row row, HashSet<int> ids)
    {
        row.Refuse(double.IsNaN(row[4]) || double.IsNaN(row[5]), "Qmax or Qmin is not a number");
        row.Refuse(row[8] > 0 && row[6] <= 0, "Vg must be above 0");
        return new Generator(
            row.Bus(1, ids),
            new Power(row.Finite(2, "Pg"), row.Finite(3, "Qg")),
            row.Finite(6, "Vg"),
            row.Finite(8, "the status") > 0
        )
        {
            MaxReactiveMvar = row[4],
            MinReactiveMvar = row[5],
        };
    }

    /// <summary>A ratio or rating of 0 means none. The emergency rating is the short-term one, B.</summary>
    private static Branch BranchOf(Row row, HashSet<int> ids)
    {
        row.Refuse(row[11] != 0 && row[3] == 0 && row[4] == 0, "a branch in service needs an impedance");
        return new Branch(row.Bus(1, ids), row.Bus(2, ids), row.Finite(3, "r"), row.Finite(4, "x"), row.Finite(11, "the status") != 0)
        {
            ChargingPu = row.Finite(5, "b"),
            RatingMva = row[6] > 0 && double.IsFinite(row[6]) ? row[6] : null,
            EmergencyRatingMva = row[7] > 0 && double.IsFinite(row[7]) ? row[7] : null,
            Ratio = row.Finite(9, "the ratio") == 0 ? 1 : row[9],
            ShiftDeg = row.Finite(10, "the angle"),
        };
    }

    private List<Row> Rows(string name, int columns)
    {
        var matrix = _fields.GetValueOrDefault(name) as Matrix;
        var isNarrow = matrix is { Rows: > 0 } && matrix.Columns < columns;
        Refuse(matrix is null, null, $"mpc.{name}", "is missing");
        Refuse(isNarrow, matrix?.Lines.Cast<int?>().FirstOrDefault(), $"mpc.{name}", Invariant($"needs at least {columns} columns"));
        return matrix is null || isNarrow ? [] : [.. Enumerable.Range(0, matrix.Rows).Select(index => new Row(this, name, matrix, index))];
    }

    private void Refuse(bool isWrong, int? line, string field, string cause) =>
        _errors.AddRange(isWrong ? [new InputError(_path, line, field, cause)] : []);

    /// <summary>Its columns count from 1, as in MATPOWER's manual.</summary>
    private sealed class Row(MatpowerFile file, string name, Matrix matrix, int index)
    {
        public double this[int column] => matrix[index, column - 1];

        public void Refuse(bool isWrong, string cause)
        {
            if (isWrong)
            {
                file.Refuse(
                    true,
                    index < matrix.Lines.Length ? matrix.Lines[index] : null,
                    Invariant($"mpc.{name}, row {index + 1}"),
                    cause
                );
            }
        }

        public double Finite(int column, string what)
        {
            Refuse(!double.IsFinite(this[column]), $"{what} must be a finite number");
            return this[column];
        }

        public int Whole(int column, string what, int min, int max)
        {
            Refuse(
                !double.IsInteger(this[column]) || this[column] < min || this[column] > max,
                Invariant($"{what} must be a whole number from {min} to {max}")
            );
            return (int)this[column];
        }

        public int Bus(int column, HashSet<int> ids)
        {
            Refuse(!double.IsInteger(this[column]) || !ids.Contains((int)this[column]), Invariant($"there is no bus {this[column]}"));
            return (int)this[column];
        }
    }
}
