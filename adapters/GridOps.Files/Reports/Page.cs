using System.Globalization;
using System.Xml.Linq;

namespace GridOps.Files.Reports;

/// <summary>One self-contained HTML page. It is built as a tree, so that no text can become markup.</summary>
internal sealed class Page(string title, string subtitle)
{
    private static readonly string Style = new StreamReader(
        typeof(Page).Assembly.GetManifestResourceStream("report.css") ?? Stream.Null
    ).ReadToEnd();

    private readonly XElement _body = new("main", new XElement("h1", Plain(title)), new XElement("p", Class("subtitle"), Plain(subtitle)));

    /// <summary>About four digits, and never fewer than the whole number.</summary>
    public static string Number(double value) =>
        !double.IsFinite(value)
            ? "–"
            : (Math.Round(value, 6) + 0.0).ToString(
                Math.Abs(value) >= 1000 ? "N0"
                    : Math.Abs(value) >= 100 ? "0.0"
                    : Math.Abs(value) >= 10 ? "0.0#"
                    : "0.###",
                CultureInfo.InvariantCulture
            );

    public static XAttribute Class(string name) => new("class", name);

    /// <summary>Without the characters that a page cannot hold.</summary>
    public static string Plain(string text) =>
        string.Concat(
            text.EnumerateRunes().Select(rune => System.Text.Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? " " : rune.ToString())
        );

    public Page Heading(string text) => Add(new XElement("h2", Plain(text)));

    public Page Lead(string text) => Add(new XElement("p", Class("lead"), Plain(text)));

    public Page Say(string text) => Add(new XElement("p", Plain(text)));

    /// <summary>The few figures that a reader should take away.</summary>
    public Page Headlines(params (string Figure, string Meaning)[] figures) =>
        Add(
            new XElement(
                "div",
                Class("headlines"),
                figures.Select(each => new XElement(
                    "div",
                    new XElement("strong", Plain(each.Figure)),
                    new XElement("span", Plain(each.Meaning))
                ))
            )
        );

    public Page Figures(params IEnumerable<XElement> figures) => Add(new XElement("div", Class("figures"), figures));

    public Page Show(Table table, int markedRow = -1)
    {
        var rows = table.Rows.ToList();
        var headings = table.Headings.Select(
            (heading, column) =>
                new XElement("th", AlignOf(rows.Select(row => row[column]).FirstOrDefault(cell => cell is not null)), Plain(heading))
        );
        var lines = rows.Select(
            (row, index) =>
                new XElement(
                    "tr",
                    index == markedRow ? Class("chosen") : null,
                    row.Select(cell => new XElement(
                        "td",
                        AlignOf(cell),
                        cell is double number ? Number(number) : Plain(Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "")
                    ))
                )
        );
        return Add(
            new XElement(
                "div",
                Class("table"),
                new XElement("table", new XElement("thead", new XElement("tr", headings)), new XElement("tbody", lines))
            )
        );

        static XAttribute? AlignOf(object? cell) => cell is double or int ? Class("number") : null;
    }

    public override string ToString() =>
        "<!DOCTYPE html>\n"
        + new XElement(
            "html",
            new XAttribute("lang", "en"),
            new XElement(
                "head",
                new XElement("meta", new XAttribute("charset", "utf-8")),
                new XElement("meta", new XAttribute("name", "viewport"), new XAttribute("content", "width=device-width, initial-scale=1")),
                new XElement("title", Plain(title)),
                new XElement("style", Style)
            ),
            new XElement("body", _body)
        );

    private Page Add(XElement element)
    {
        _body.Add(element);
        return this;
    }
}
