namespace GridOps.Files.Matpower;

/// <summary>
/// Runs the statements that MATPOWER's case files use: assignments, column names and <c>if</c>. Any other is refused by its line,
/// since skipping it could change the numbers. It has no loops, and touches nothing outside its own variables.
/// </summary>
internal sealed class CaseScript
{
    /// <summary>What each of MATPOWER's index functions returns, in its order, under the usual names.</summary>
    private static readonly Dictionary<string, (string Names, int[] Columns)> Indexes = new()
    {
        ["idx_bus"] = (
            "PQ PV REF NONE BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN",
            [1, 2, 3, 4, .. Enumerable.Range(1, 17)]
        ),
        ["idx_brch"] = (
            "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF QF PT QT MU_SF MU_ST ANGMIN ANGMAX MU_ANGMIN MU_ANGMAX",
            [.. Enumerable.Range(1, 11), .. Enumerable.Range(14, 6), 12, 13, 20, 21]
        ),
        ["idx_gen"] = (
            "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX MU_PMIN MU_QMAX MU_QMIN PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX "
                + "RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
            [.. Enumerable.Range(1, 10), .. Enumerable.Range(22, 4), .. Enumerable.Range(11, 11)]
        ),
        ["idx_cost"] = ("PW_LINEAR POLYNOMIAL MODEL STARTUP SHUTDOWN NCOST COST", [1, 2, 1, 2, 3, 4, 5]),
    };

    private static readonly string[] Openers = ["if", "for", "while", "switch", "try", "parfor"];

    private readonly Dictionary<string, object> _variables = [];
    private readonly Tokens _tokens;
    private readonly Expressions _expressions;
    private string _result = "mpc";

    private CaseScript(string text)
    {
        _tokens = new Tokens(text);
        _expressions = new Expressions(_tokens, _variables);
    }

    /// <summary>The fields of the case, such as <c>bus</c>.</summary>
    /// <exception cref="ScriptException">With the line and the cause.</exception>
    public static Dictionary<string, object> Run(string text)
    {
        var script = new CaseScript(text);
        script.RunAll();
        var prefix = $"{script._result}.";
        return script
            ._variables.Where(each => each.Key.StartsWith(prefix, StringComparison.Ordinal))
            .ToDictionary(each => each.Key[prefix.Length..], each => each.Value);
    }

    private void RunAll()
    {
        SkipSeparators();
        if (_tokens.TryTake("function"))
        {
            _result = _tokens.Is("[")
                ? throw _tokens.Fault("this is format version 1. Save it as version 2 with MATPOWER's savecase")
                : _tokens.TakeName();
            _tokens.Expect("=");
            _tokens.TakeName();
            _ = _tokens.TryTake("(") && _tokens.TryTake(")");
        }

        if (RunBlock(0))
        {
            _ = _tokens.TryTake("end") || _tokens.TryTake("endfunction");
            SkipSeparators();
            _ = _tokens.Current.Kind == TokenKind.End ? 0 : throw Unsupported();
        }
    }

    /// <summary>Up to a word that ends a block. False after a <c>return</c>.</summary>
    private bool RunBlock(int depth)
    {
        for (SkipSeparators(); _tokens.Current.Kind != TokenKind.End && !IsCloser(); SkipSeparators())
        {
            if (_tokens.TryTake("return") || (_tokens.TryTake("if") ? !RunIf(depth + 1) : !RunStatement()))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsCloser() =>
        _tokens.Is("end") || _tokens.Is("else") || _tokens.Is("elseif") || _tokens.Is("endif") || _tokens.Is("endfunction");

    private bool RunIf(int depth)
    {
        var hasRun = depth > Expressions.MaxNesting ? throw _tokens.Fault("there are too many ifs inside each other") : false;
        for (var word = "if"; word is "if" or "elseif" or "else"; word = _tokens.Take().Text)
        {
            var holds = !hasRun && (word == "else" || (_expressions.Number().Cells is [_, ..] cells && !cells.Contains(0)));
            if (holds ? !RunBlock(depth) : !SkipBlock())
            {
                return false;
            }

            hasRun |= holds;
            _ = IsCloser() ? 0 : throw _tokens.Fault("an if has no end");
        }

        return true;
    }

    /// <summary>What does not run cannot change the numbers, so anything may stand there.</summary>
    private bool SkipBlock()
    {
        for (var (blocks, brackets) = (0, 0); _tokens.Current.Kind != TokenKind.End && !(blocks == 0 && brackets == 0 && IsCloser());)
        {
            brackets +=
                _tokens.Is("(") || _tokens.Is("[") || _tokens.Is("{") ? 1
                : _tokens.Is(")") || _tokens.Is("]") || _tokens.Is("}") ? -1
                : 0;
            blocks +=
                brackets > 0 ? 0
                : Openers.Any(_tokens.Is) ? 1
                : _tokens.Is("end") || _tokens.Is("endif") ? -1
                : 0;
            _tokens.Take();
        }

        return true;
    }

    private bool RunStatement()
    {
        if (_tokens.TryTake("define_constants"))
        {
            Indexes.Values.ToList().ForEach(index => Bind(index.Names.Split(' '), index.Columns));
        }
        else if (_tokens.TryTake("["))
        {
            BindColumns();
        }
        else
        {
            Assign();
        }

        return _tokens.Current.Kind is TokenKind.LineEnd or TokenKind.End || _tokens.Is(";") || _tokens.Is(",")
            ? true
            : throw Unsupported();
    }

    private void BindColumns()
    {
        var names = new List<string>();
        while (!_tokens.TryTake("]"))
        {
            names.Add(_tokens.TryTake("~") ? "~" : _tokens.TakeName());
            _tokens.TryTake(",");
        }

        _tokens.Expect("=");
        var isKnown = Indexes.TryGetValue(_tokens.Current.Text, out var index) && names.Count <= index.Columns.Length;
        Bind(isKnown ? names : throw Unsupported(), index.Columns);
        _tokens.Take();
        _ = _tokens.TryTake("(") && _tokens.TryTake(")");
    }

    private void Bind(IEnumerable<string> names, int[] columns)
    {
        foreach (var (name, column) in names.Zip(columns))
        {
            _variables[name] = Matrix.Of(column);
        }
    }

    private void Assign()
    {
        var (first, name) = (_tokens.Current, _tokens.Current.Kind == TokenKind.Name ? _expressions.Path() : "");
        if (name != "" && name != _result && _tokens.TryTake("="))
        {
            _variables[name] = _expressions.Value();
            return;
        }

        if (_variables.GetValueOrDefault(name) is not Matrix target || !_tokens.TryTake("("))
        {
            throw Unsupported(first);
        }

        var (rows, columns) = _expressions.Subscripts(target);
        _tokens.Expect("=");
        var value = _expressions.Number();
        if (
            !value.IsScalar
            && (
                value.Cells.Length != rows.Length * columns.Length
                || (value.Rows != rows.Length && Math.Min(rows.Length, columns.Length) > 1)
            )
        )
        {
            throw _tokens.Fault("the two sides of '=' differ in size");
        }

        _expressions.Spend(target.Cells.Length);
        var cells = target.Cells.ToArray();
        foreach (var (index, (row, column)) in rows.SelectMany(row => columns.Select(column => (row, column))).Index())
        {
            cells[(row * target.Columns) + column] = value.Cells[value.IsScalar ? 0 : index];
        }

        _variables[name] = target with { Cells = cells };
    }

    private void SkipSeparators()
    {
        while (_tokens.Current.Kind == TokenKind.LineEnd || _tokens.Is(";") || _tokens.Is(","))
        {
            _tokens.Take();
        }
    }

    private ScriptException Unsupported(Token? at = null) =>
        new(
            (at ?? _tokens.Current).Line,
            $"the statement with {Spelling.Quote((at ?? _tokens.Current).Text)} is not supported. Load the case in MATPOWER and write it out with savecase"
        );
}
