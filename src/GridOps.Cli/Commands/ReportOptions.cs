using System.CommandLine;
using System.Text;
using GridOps.Cli.Output;
using GridOps.Operations.Ports;

namespace GridOps.Cli.Commands;

/// <summary>The files that a study can write.</summary>
internal sealed class ReportOptions
{
    private readonly Option<string> _page = new("--report") { Description = "Write one self-contained page.", HelpName = "FILE.html" };
    private readonly Option<string> _tables = new("--csv") { Description = "Write the tables into a folder.", HelpName = "DIR" };

    /// <summary>A reader never sees half a file, and a failure leaves the old one.</summary>
    public static void Save(Terminal terminal, string path, string text, bool hasMark = false)
    {
        var (full, draft) = (Path.GetFullPath(path), $"{Path.GetFullPath(path)}.{Environment.ProcessId}.part");
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(full) ?? "");
            File.WriteAllText(draft, text, new UTF8Encoding(hasMark));
            File.Move(draft, full, overwrite: true);
            terminal.Note($"Wrote {path}");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Array.ForEach(File.Exists(draft) ? [draft] : [], (string left) => File.Delete(left));
            throw new UsageException($"{path} cannot be written: {error.Message}");
        }
    }

    public Command AddTo(Command command)
    {
        Array.ForEach<Option>([_page, _tables], command.Add);
        return command;
    }

    /// <summary>Before the work, so that a slip costs neither the wait nor another file.</summary>
    public void Check(ParseResult args)
    {
        if (args.GetValue(_page) is { } page && Path.GetExtension(page).ToUpperInvariant() is not (".HTML" or ".HTM"))
        {
            throw new UsageException("--report: the name must end in .html.");
        }

        if (args.GetValue(_tables) is { } folder && (folder == "" || File.Exists(folder)))
        {
            throw new UsageException("--csv: must be a folder.");
        }
    }

    /// <summary>Tables begin with a byte-order mark, without which spreadsheets guess at their code page.</summary>
    public void Write(ParseResult args, Terminal terminal, Func<Report> make)
    {
        var report = new Lazy<Report>(make);
        if (args.GetValue(_page) is { } page)
        {
            Save(terminal, page, report.Value.Html);
        }

        if (args.GetValue(_tables) is { } folder)
        {
            report.Value.Tables.ToList().ForEach(table => Save(terminal, Path.Combine(folder, table.Key), table.Value, hasMark: true));
        }
    }
}
