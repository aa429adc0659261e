using Spectre.Console;
using Spectre.Console.Rendering;

namespace GridOps.Cli.Output;

/// <summary>Plain tables, whose cells are text and never markup.</summary>
internal static class Tables
{
    /// <summary>A heading that begins with &gt; is that of a column of numbers, set to the right.</summary>
    public static Table Of(IEnumerable<string[]> rows, params string[] headings)
    {
        var table = new Table().Border(TableBorder.None);
        foreach (var heading in headings)
        {
            var column = new TableColumn(new Text(heading.TrimStart('>'), new Style(decoration: Decoration.Bold))).PadLeft(0).PadRight(1);
            table.AddColumn(heading.StartsWith('>') ? column.RightAligned() : column);
        }

        foreach (var row in rows)
        {
            table.AddRow(row.Select(IRenderable (cell) => new Text(Terminal.Printable(cell))));
        }

        return table;
    }

    public static void Say(this IAnsiConsole console, string text) => console.Profile.Out.Writer.WriteLine(Terminal.Printable(text));
}
