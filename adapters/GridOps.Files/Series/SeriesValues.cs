using GridOps.Domain.Time;
using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>From the placed rows of one column to its series: in our units, within what the series can be, and with its gaps.</summary>
internal sealed class SeriesValues(Document document, OpenTable table, Cells cells, SeriesRequest request)
{
    /// <summary>Meters read a little below zero at night, and a peak load is only someone's guess.</summary>
    private const double LeastPu = -0.05;
    private const double MostPu = 2;

    /// <summary>Up to this share of a column may be impossible, and is put down to the meter. More than that is the wrong unit.</summary>
    private const double Glitches = 0.01;

    private const double CoarsestHours = 3;

    private readonly Meaning _meaning = cells.Sense.Meaning;
    private readonly Unit _unit = cells.Sense.Unit;
    private readonly double _ratingMw = request.Vocabulary.RatingMw(cells.Sense.Meaning);

    /// <summary>Null where no value is left.</summary>
    public SeriesColumn? Of(List<Placed> rows, Stamps stamps, int bad)
    {
        var step = rows.Count == 0 ? TimeSpan.Zero : new TimeSpan(Steps.Usual([.. rows.Select(row => row.Length)]));
        rows.RemoveAll(row => double.IsNaN(row.Value));
        if (_unit.Measure == Measure.Price)
        {
            LeaveOutNines(rows);
        }

        if (_unit.Measure == Measure.Energy)
        {
            QuestionRunningTotal(rows);
        }

        rows = _unit.Measure == Measure.Counter ? Differences(rows) : rows;
        LeaveOutImpossible(rows);
        if (rows.Count == 0)
        {
            return null;
        }

        var floor = _meaning.IsPower || _meaning.Subject == Subject.Irradiance ? 0 : double.NegativeInfinity;
        var series = TimeSeries.Held(rows.Select(row => (row.Period, Math.Max(floor, ValueOf(row))))) with
        {
            IsHeld = stamps != Stamps.Instant,
        };
        var (least, greatest) = (series.Points.Min(point => point.Value), series.Points.Max(point => point.Value));
        if (_unit.Measure != Measure.PerUnit && greatest > 0 && greatest < 0.005 * _ratingMw && series.Span.Hours >= 23)
        {
            document.Warn(
                Invariant($"{cells.Name} is never above {greatest / _ratingMw:0.###%} of the peak or rating. Is it really in {_unit.Text}?")
            );
        }

        if (step.TotalHours > CoarsestHours && _meaning.IsPower && _meaning.Subject != Subject.Inflow)
        {
            document.Warn(Invariant($"{cells.Name} has a value only every {step.TotalHours:0.#} h, which hides its peaks within the day"));
        }

        var figures = new SeriesFigures(rows.Count, series.Span, step, series.Gaps, least, greatest)
        {
            Integral = rows.Select((row, index) => series.Points[index].Value * row.Length).Sum() / TimeSpan.TicksPerHour,
            Stamps = stamps,
            Bad = bad,
        };
        return new SeriesColumn(cells.Name, cells.Sense, request.Reduce(series), figures);
    }

    /// <summary>A reading that is below the one before is of a meter that was changed or has rolled over.</summary>
    private static List<Placed> Differences(List<Placed> readings) =>
        [
            .. readings
                .Zip(readings.Skip(1), (row, next) => row with { Length = next.Start - row.Start, Value = next.Value - row.Value })
                .Where(row => row.Value >= 0),
        ];

    private double ValueOf(Placed row) =>
        _unit.Measure is Measure.Energy or Measure.Counter
            ? _unit.ToOurs(row.Value * TimeSpan.TicksPerHour / row.Length)
            : _unit.ToOurs(row.Value);

    private (double Least, double Most) Possible() =>
        _unit.Measure switch
        {
            _ when _meaning.Subject == Subject.Other => (double.MinValue, double.MaxValue),
            Measure.PerUnit => (LeastPu, MostPu),
            Measure.Irradiance => (-10, 2000),
            Measure.Speed => (0, 100),
            Measure.Temperature => (-70, 70),
            _ when _ratingMw > 0 => (LeastPu * _ratingMw, MostPu * _ratingMw),
            _ => (_meaning.Subject == Subject.Inflow ? 0 : -1e12, 1e12),
        };

    /// <summary>Some feeds write -9999 or 99999 for a price that they lack.</summary>
    private void LeaveOutNines(List<Placed> rows)
    {
        if (rows.Find(IsNines) is { Line: > 0 } first)
        {
            document.Warn(Invariant($"{cells.Name}: {first.Value} on line {first.Line} is taken to mark a gap, and so is any like it"));
            rows.RemoveAll(IsNines);
        }

        static bool IsNines(Placed row) => Math.Abs(row.Value) is 9999 or 99_999 or 999_999 or 9_999_999;
    }

    /// <summary>A running total falls only where it starts again, as some do each day.</summary>
    private void QuestionRunningTotal(List<Placed> rows)
    {
        var changes = rows.Zip(rows.Skip(1), (row, next) =>
            (Sign: Math.Sign(next.Value - row.Value), IsRestart: next.Value < row.Value / 4)
        );
        var rises = changes.Count(change => change.Sign > 0);
        var falls = changes.Count(change => change.Sign < 0);
        var slips = changes.Count(change => change.Sign < 0 && !change.IsRestart);
        if (rows.Count < 24 || rises <= Math.Max(12, rows.Count / 8) || 5 * falls > rises || slips > rows.Count / 1000)
        {
            return;
        }

        var name = ColumnName.Of(Naming.Renamed(cells.Name, request.Options)).OrUnitOf(ColumnName.Of(_unit.Text));
        var way = request.Options.SayColumn(cells.Name, $"{name.Key}_counter");
        var cause =
            $"it only rises or starts again, so it may be a meter's running total, and not the energy of each interval. If so, give {way}";
        if (cells.Sense.IsGiven || falls > rows.Count / 1000)
        {
            document.Warn($"{cells.Name}: {cause}");
            return;
        }

        table.Refuse(table.HeaderLine, cells.Name, $"{cause}. If not, give {request.Options.SayColumn(cells.Name, name.Key)}");
        rows.Clear();
    }

    private void LeaveOutImpossible(List<Placed> rows)
    {
        var (least, most) = Possible();
        var impossible = rows.FindAll(IsImpossible);
        if (impossible.Count == 0)
        {
            return;
        }

        var first = impossible.MinBy(row => row.Line);
        var wording =
            _unit.Measure == Measure.PerUnit && _unit.Divisor == 1
                ? "per unit of the peak or rating, between 0 and 2"
                :
                    Invariant($"between {_unit.FromOurs(_meaning.IsPower ? 0 : least) * Hours(first):0.###} and ")
                        + Invariant($"{_unit.FromOurs(most) * Hours(first):0.###} {_unit.Text}");
        wording += _ratingMw > 0 && _unit.Measure != Measure.PerUnit ? ", which is twice the peak or rating" : "";
        if (impossible.Count <= Glitches * rows.Count && !_meaning.IsPrice)
        {
            document.Warn(
                Invariant($"{cells.Name}: {impossible.Count} of its values cannot be right, and are left out. They must be {wording}. ")
                    + Invariant($"The first is on line {first.Line}")
            );
        }
        else
        {
            var others = impossible.Count > 1 ? Invariant($", and {impossible.Count - 1} more are outside that too") : "";
            table.Refuse(first.Line, cells.Name, Invariant($"must be {wording}, not '{first.Value}'{others}{Hint(rows, most)}"));
        }

        rows.RemoveAll(IsImpossible);

        bool IsImpossible(Placed row) => !(ValueOf(row) is var value && value >= least && value <= most);
    }

    private double Hours(Placed row) => _unit.Measure is Measure.Energy or Measure.Counter ? row.Period.Hours : 1;

    /// <summary>It asks, and names no one unit where several would fit.</summary>
    private string Hint(List<Placed> rows, double most)
    {
        if (!_meaning.IsPower)
        {
            return "";
        }

        if (_unit.Measure == Measure.PerUnit)
        {
            var words = ColumnName.Of(Naming.Renamed(cells.Name, request.Options)).Words;
            return ". If it has a unit, end its name with that, such as _kw, _mw or _kwh, as with "
                + $"{request.Options.SayColumn(cells.Name, $"{words}_UNIT")}";
        }

        var greatest = rows.Max(ValueOf);
        return greatest <= most ? ". Demand and output both count as positive"
            : greatest > 50 * most && greatest <= 1000 * most
                ? $". Is it in {(_unit.Divisor == 1 ? 'k' + _unit.Text[1..] : _unit.Text[1..])}?"
            : ". Is the site file's peak or rating right?";
    }
}
