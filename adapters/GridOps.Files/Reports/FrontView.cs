using System.Xml.Linq;
using GridOps.Solvers.Pareto;

namespace GridOps.Files.Reports;

/// <summary>A front, and why one of its members won.</summary>
/// <param name="names">Of the objectives.</param>
/// <param name="signs">-1 for one that is maximised, and so stated negated.</param>
/// <param name="members">Their objectives and scores.</param>
/// <param name="chosen">An index into them.</param>
internal sealed class FrontView(string[] names, int[] signs, List<(IReadOnlyList<double> Objectives, double Score)> members, int chosen)
{
    public XElement Plot(int across, int up) =>
        new Chart(names[up], names[across])
            .Dots("Front", Svg.Blue, 2.5, members.Select((_, member) => (Shown(member, across), Shown(member, up))))
            .Dots("Chosen", Svg.Red, 6, [(Shown(chosen, across), Shown(chosen, up))])
            .Draw();

    /// <summary>Each objective with its weights, and where the chosen member lies between its best and worst.</summary>
    public Table Weights(params (string Heading, IReadOnlyList<double> Values)[] weights)
    {
        var (grades, all) = (
            Compromise.Memberships([.. members.Select(member => member.Objectives)]),
            Enumerable.Range(0, members.Count).ToList()
        );
        return new Table(
            ["Objective", .. weights.Select(each => each.Heading), "Best", "Chosen", "Worst", "Of the way to best, %"],
            names.Select(
                object?[] (name, objective) =>
                    [
                        name,
                        .. weights.Select(each => (object)each.Values[objective]),
                        Shown(all.MaxBy(member => grades[member][objective]), objective),
                        Shown(chosen, objective),
                        Shown(all.MinBy(member => grades[member][objective]), objective),
                        (int)Math.Round(100 * grades[chosen][objective]),
                    ]
            )
        );
    }

    /// <summary>The chosen member first, then the runner-up and the best in each objective.</summary>
    public Table Rivals(string heading, Func<int, object> describe)
    {
        var all = Enumerable.Range(0, members.Count).ToList();
        var rivals = all.Where(member => member != chosen)
            .OrderByDescending(member => members[member].Score)
            .Take(1)
            .Select(member => (Role: "Runner-up", Member: member))
            .Concat(
                names.Select(
                    (name, objective) =>
                        (
                            Role: $"Best in {name.Split(',')[0].ToLowerInvariant()}",
                            Member: all.MinBy(member => members[member].Objectives[objective])
                        )
                )
            )
            .Prepend((Role: "Chosen", Member: chosen));
        return new Table(
            ["", heading, .. names, "Score"],
            rivals.Select(object?[] (each) => [each.Role, describe(each.Member), .. Cells(each.Member)])
        );
    }

    public Table Whole(IEnumerable<string> headings, Func<int, IEnumerable<object>> describe) =>
        new(
            ["Member", "Chosen", .. names, "Score", .. headings],
            members.Select(object?[] (_, member) => [member, member == chosen ? 1 : 0, .. Cells(member), .. describe(member)])
        );

    private double Shown(int member, int objective) => signs[objective] * members[member].Objectives[objective];

    private IEnumerable<object> Cells(int member) =>
        names.Select(object (_, objective) => Shown(member, objective)).Append(members[member].Score);
}
