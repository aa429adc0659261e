using GridOps.Solvers.Milp;
using static GridOps.Solvers.Milp.LinearExpression;

namespace GridOps.Interop;

/// <summary>
/// The MILP that PGLib-UC publishes with its cases (Morales-España, Latorre and Ramos 2013, with the costs of Sridhar, Linderoth
/// and Luedtke 2013), every row as it is stated. It is the benchmark's baseline, and an independent answer for the tests.
/// </summary>
internal sealed class PublishedModel(int periods)
{
    public LinearModel Model { get; } = new();

    public static LinearModel Of(PglibData data)
    {
        var published = new PublishedModel(data.TimePeriods);
        var units = data.ThermalGenerators.Values.Select(published.AddUnit).ToList();
        for (var t = 0; t < data.TimePeriods; t++)
        {
            var renewableMw = Sum(
                data.RenewableGenerators.Values.Select(plant =>
                    published.Model.AddVariable(plant.PowerOutputMinimum[t], plant.PowerOutputMaximum[t])
                )
            );
            published.Row((Sum(units.Select(unit => unit.PowerMw[t])) + renewableMw).EqualTo(data.Demand[t]));
            published.Row(Sum(units.Select(unit => unit.ReserveMw[t])) >= data.Reserves[t]);
        }

        return published.Model;
    }

    public (LinearExpression[] PowerMw, Variable[] ReserveMw) AddUnit(PglibUnit unit)
    {
        var (isOn, starts, stops) = (Each(Model.AddBinary), Each(Model.AddBinary), Each(Model.AddBinary));
        var (aboveMw, reserveMw) = (Each(() => Model.AddVariable()), Each(() => Model.AddVariable()));
        var (rangeMw, initialMw) = (
            unit.PowerOutputMaximum - unit.PowerOutputMinimum,
            unit.UnitOnT0 * (unit.PowerOutputT0 - unit.PowerOutputMinimum)
        );
        var (startCutMw, stopCutMw) = (
            Math.Max(0, unit.PowerOutputMaximum - unit.RampStartupLimit),
            Math.Max(0, unit.PowerOutputMaximum - unit.RampShutdownLimit)
        );
        Row(stopCutMw * stops[0] <= (rangeMw * unit.UnitOnT0) - initialMw);
        for (var t = 0; t < periods; t++)
        {
            var beforeMw = t > 0 ? aboveMw[t - 1] : (LinearExpression)initialMw;
            Row(aboveMw[t] + reserveMw[t] - beforeMw <= unit.RampUpLimit);
            Row(beforeMw - aboveMw[t] <= unit.RampDownLimit);
            Row(aboveMw[t] + reserveMw[t] <= (rangeMw * isOn[t]) - (startCutMw * starts[t]));
            if (t + 1 < periods)
            {
                Row(aboveMw[t] + reserveMw[t] <= (rangeMw * isOn[t]) - (stopCutMw * stops[t + 1]));
            }

            AddStatus(unit, t, isOn, starts, stops);
            AddStartCost(unit, t, starts[t], stops);
            AddRunningCost(unit.PiecewiseProduction, isOn[t], aboveMw[t]);
        }

        return ([.. isOn.Zip(aboveMw, (on, above) => (unit.PowerOutputMinimum * on) + above)], reserveMw);
    }

    private void AddStatus(PglibUnit unit, int t, Variable[] isOn, Variable[] starts, Variable[] stops)
    {
        var (up, down) = (Math.Min(unit.TimeUpMinimum, periods), Math.Min(unit.TimeDownMinimum, periods));
        Model.Require(isOn[t] >= unit.MustRun);
        Row((isOn[t] - (t > 0 ? isOn[t - 1] : (LinearExpression)unit.UnitOnT0)).EqualTo(starts[t] - stops[t]));
        if (t < (unit.UnitOnT0 == 1 ? unit.TimeUpMinimum - unit.TimeUpT0 : unit.TimeDownMinimum - unit.TimeDownT0))
        {
            Row(isOn[t].EqualTo(unit.UnitOnT0));
        }

        if (t + 1 >= up)
        {
            Row(Sum(starts[(t + 1 - up)..(t + 1)]) <= isOn[t]);
        }

        if (t + 1 >= down)
        {
            Row(Sum(stops[(t + 1 - down)..(t + 1)]) <= 1 - isOn[t]);
        }
    }

    private void AddStartCost(PglibUnit unit, int t, Variable starts, Variable[] stops)
    {
        var categories = Array.ConvertAll(unit.Startup, _ => Model.AddBinary());
        Row(starts.EqualTo(Sum(categories)));
        Model.AddCost(Sum(unit.Startup.Zip(categories, (start, isChosen) => start.Cost * isChosen)));
        foreach (var (start, colder, isChosen) in unit.Startup.Zip(unit.Startup.Skip(1), categories))
        {
            if (t + 1 >= colder.Lag)
            {
                Row(isChosen <= Sum(stops[(t + 1 - colder.Lag)..(t + 1 - start.Lag)]));
            }
            else if (t + unit.TimeDownT0 >= colder.Lag)
            {
                Model.Require(isChosen <= 0);
            }
        }
    }

    private void AddRunningCost(PglibPoint[] points, Variable isOn, Variable aboveMw)
    {
        var weights = Array.ConvertAll(points, _ => Model.AddVariable(0, 1));
        Row(isOn.EqualTo(Sum(weights)));
        Row(aboveMw.EqualTo(Sum(points.Zip(weights, (point, weight) => (point.Mw - points[0].Mw) * weight))));
        Model.AddCost((points[0].Cost * isOn) + Sum(points.Zip(weights, (point, weight) => (point.Cost - points[0].Cost) * weight)));
    }

    private Variable[] Each(Func<Variable> add) => [.. Enumerable.Range(0, periods).Select(_ => add())];

    private void Row(Relation relation) => Model.RequireWithDual(relation);
}
