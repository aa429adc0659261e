using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Files.Tables;

namespace GridOps.Files.Cases;

/// <summary>A table of units to dispatch, one to a row.</summary>
internal sealed class UnitTable
{
    private const string Name = "name";

    private static readonly string[] InServiceNames =
    [
        "in_service",
        "inservice",
        "status",
        "available",
        "enabled",
        "active",
        "online",
        "gen_status",
    ];
    private static readonly string[] OutOfServiceNames = ["out_of_service", "outage", "disabled", "retired"];
    private static readonly string[] Yes = ["true", "yes", "y", "1", "on", "wahr", "in service", "in", "available", "online", "active"];
    private static readonly string[] No =
    [
        "false",
        "no",
        "n",
        "0",
        "off",
        "falsch",
        "out of service",
        "out",
        "unavailable",
        "offline",
        "inactive",
    ];

    private readonly OpenTable _table;
    private readonly string[] _keys;
    private readonly List<(int Line, string[] Cells, CellNumber[] Figures)> _rows = [];
    private readonly Dictionary<string, (int Index, KiloKey? Kilo)> _columns = [];
    private readonly Numbers _numbers;

    private UnitTable(OpenTable table)
    {
        _table = table;
        _keys = Array.ConvertAll(table.Header, KeyOf);
        _numbers = new Numbers(table);
    }

    public static DispatchProblem Read(Document document)
    {
        var file = new TableFile(document, rows =>
            rows.Index().Where(each => IsHeader(each.Item)).Select(each => (int?)each.Index).FirstOrDefault()
        )
        {
            HoldsNames = true,
        };
        using var table = file.Open()
            ?? throw new BadInputException(
                document.Path,
                null,
                "it has no header with the column p_max_mw and at least one other, separated by commas, semicolons or tabs"
            );
        return new UnitTable(table).Read();
    }

    private static bool IsHeader(string[] row) =>
        row.Count(cell => cell != "") > 1
        && row.Select(KeyOf).Any(key => key is "p_max_mw" or "p_min_mw" or "p_max_kw" or "p_min_kw" or "p_max" or "p_min");

    private static string KeyOf(string name) =>
        OpenTable.KeyOf(name.Replace("/", " per ")).Replace("pmax", "p_max").Replace("pmin", "p_min");

    private static bool? FlagOf(string cell) =>
        Yes.Contains(cell, StringComparer.OrdinalIgnoreCase) ? true : No.Contains(cell, StringComparer.OrdinalIgnoreCase) ? false : null;

    private DispatchProblem Read()
    {
        FindColumns();
        ReadRows();
        QuestionOtherColumns();
        var names = new HashSet<string>();
        var units = new List<DispatchOffer>();
        foreach (var (index, (line, cells, figures)) in _rows.Index())
        {
            var name = Array.IndexOf(_keys, Name) is >= 0 and var column ? cells[column] : Invariant($"G{index + 1}");
            if (name == "" || !names.Add(name))
            {
                _table.Refuse(line, Name, name == "" ? "is empty" : "another unit has this name");
            }

            if (IsInService(line, cells))
            {
                var unit = DispatchCase.UnitOf(
                    name,
                    key => FigureOf(key, line, cells, figures),
                    (isWrong, key, cause) => Refuse(isWrong, line, key, cause)
                );
                units.Add(new DispatchOffer(unit, new PowerRange(unit.MinPowerMw, unit.MaxPowerMw)));
            }
        }

        Refuse(
            units.Count == 0 && _table.Errors.Count == 0,
            _table.HeaderLine,
            null,
            _rows.Count == 0 ? "there are no rows below the header" : "no unit is in service"
        );
        BadInputException.ThrowIfAny(_table.Errors);
        return new DispatchProblem(units, double.NaN);
    }

    private void FindColumns()
    {
        foreach (var (index, (figure, _)) in DispatchCase.Figures.Index())
        {
            var named = DispatchCase.WithUnits.GetValueOrDefault(figure, figure);
            var kilo = Kilowatts.Twin(named);
            var found = _keys.Index().Where(each => each.Item == figure || each.Item == named || each.Item == kilo?.Name).ToList();
            Refuse(found.Count > 1, _table.HeaderLine, figure, "the column is there twice");
            Refuse(found.Count == 0 && index < DispatchCase.RequiredFigures, _table.HeaderLine, figure, "the column is missing");
            if (found.Count > 0)
            {
                _columns[figure] = (found[0].Index, found[0].Item == kilo?.Name ? kilo : null);
            }
        }

        foreach (
            var (plain, _) in DispatchCase.WithUnits.Where(each =>
                _keys.Contains(each.Key) && _columns.Values.Any(column => column.Kilo is not null)
            )
        )
        {
            _table.Refuse(_table.HeaderLine, plain, DispatchCase.UnitUnclear(plain));
        }
    }

    private void ReadRows()
    {
        while (_table.Read())
        {
            var rows = _table.Rows;
            var cause =
                _rows.Count == DispatchCase.MaxUnits ? Invariant($"it has more than {DispatchCase.MaxUnits} units")
                : _table.IsAtTotals ? "this looks like a row of totals. Take it out"
                : rows.Cells().Any(cell => cell is "MW" or "kW" or "[MW]" or "[kW]")
                    ? "this looks like a row of units. Take it out: the columns' names give the units"
                : null;
            if (cause is not null)
            {
                throw new BadInputException(_table.Path, rows.Line, cause);
            }

            if (_table.RequireWidth())
            {
                var figures = new CellNumber[_keys.Length];
                foreach (var (figure, (index, _)) in _columns)
                {
                    figures[index] = rows.NumberAt(index) is { } kept
                        ? new CellNumber(kept)
                        : _numbers.Read(rows[index], rows.Line, figure);
                }

                _rows.Add((rows.Line, rows.Cells(), figures));
            }
        }

        _numbers.RequireOneMark();
    }

    /// <summary>
    /// Columns of words are notes. One of numbers or of flags might be a cost, a limit or a state, which must not be dropped unseen.
    /// </summary>
    private void QuestionOtherColumns()
    {
        string[] known = [Name, InServiceNames[0], .. DispatchCase.Figures.Keys];
        foreach (
            var (index, key) in _keys
                .Index()
                .Where(each => each.Item is not ("" or Name) && _columns.Values.All(column => column.Index != each.Index))
        )
        {
            var cells = _rows.Select(row => row.Cells[index]).Where(cell => cell != "").ToList();
            var isNote =
                !Spelling.IsSlipFor(key, Name)
                && cells.TrueForAll(cell => char.IsLetter(cell[0]))
                && !(cells.Count > 0 && cells.TrueForAll(cell => FlagOf(cell) is not null));
            var advice =
                key.Contains("_kw")
                    ? Spelling.Advice(
                        key,
                        known.Select(name => Kilowatts.Twin(DispatchCase.WithUnits.GetValueOrDefault(name, name))?.Name ?? name)
                    )
                : key is "p_min" or "p_max" ? $"End it with its unit: {key}_mw or {key}_kw"
                : Spelling.Advice(key, known);
            Refuse(
                !isNote && !InServiceNames.Contains(key) && !OutOfServiceNames.Contains(key),
                _table.HeaderLine,
                key,
                key.Contains("ramp") || key.Contains("zone") ? "ramps and zones need a YAML file" : $"is not a known column. {advice}"
            );
        }
    }

    private bool IsInService(int line, string[] cells)
    {
        var isInService = true;
        foreach (
            var (index, key) in _keys.Index().Where(each => InServiceNames.Contains(each.Item) || OutOfServiceNames.Contains(each.Item))
        )
        {
            var meansOut = OutOfServiceNames.Contains(key);
            var flag = cells[index] == "" && meansOut ? false : FlagOf(cells[index]);
            Refuse(flag is null, line, key, $"must be true or false, not {Spelling.Quote(cells[index])}");
            isInService &= flag != meansOut;
        }

        return isInService;
    }

    private double FigureOf(string figure, int line, string[] cells, CellNumber[] figures)
    {
        if (!_columns.TryGetValue(figure, out var column))
        {
            return 0;
        }

        var (cell, bounds) = (cells[column.Index], DispatchCase.Figures[figure]);
        if (Numbers.IsGap(cell))
        {
            var isRequired = DispatchCase.Figures.Keys.Take(DispatchCase.RequiredFigures).Contains(figure);
            Refuse(isRequired || cell != "", line, figure, cell == "" ? "is empty" : $"{Spelling.Quote(cell)} is not a number");
            return isRequired ? double.NaN : 0;
        }

        var written = _numbers.ValueOf(figures[column.Index]);
        var value = column.Kilo?.ToMega(written) ?? written;
        var isOutside = !double.IsNaN(value) && !bounds.Holds(value);
        Refuse(
            isOutside,
            line,
            _keys[column.Index],
            $"must be {bounds.Wording}, not {Spelling.Quote(cell)}{Kilowatts.Hint(_keys[column.Index], value, bounds)}"
        );
        return isOutside ? double.NaN : value;
    }

    private void Refuse(bool isWrong, int line, string? column, string cause)
    {
        if (isWrong)
        {
            _table.Refuse(line, column, cause);
        }
    }
}
