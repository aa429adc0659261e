using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using GridOps.Files;
using Spectre.Console;

namespace GridOps.Cli.Output;

/// <summary>Where a command's words go: its result to standard output, for people or as JSON, and all else to standard error.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool isJson)
{
    /// <summary>Wide enough that nothing wraps in a pipe or a log.</summary>
    private const int PipeWidth = 400;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public TextWriter Error { get; } = TextWriter.Synchronized(error);

    /// <summary>A console that can be redrawn in place; null where the output goes to a file or a pipe.</summary>
    public IAnsiConsole? Screen => !isJson && IsScreen && Open() is { Profile.Capabilities.Ansi: true } console ? console : null;

    /// <summary>Whether a person is there to answer a question.</summary>
    public bool CanAsk => output == Console.Out && !Console.IsInputRedirected;

    private bool IsScreen => output == Console.Out && !Console.IsOutputRedirected;

    /// <summary>Text from files and servers must not move the cursor or recolour the terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c is not ('\n' or '\t') ? '\uFFFD' : c));

    public ExitCode Show(object json, Action<IAnsiConsole> forPeople, ExitCode code = ExitCode.Result)
    {
        if (isJson)
        {
            output.WriteLine(JsonSerializer.Serialize(json, Json));
        }
        else
        {
            forPeople(Open());
        }

        return code;
    }

    public void Note(string text)
    {
        try
        {
            Error.WriteLine(Printable(text));
        }
        catch (IOException)
        {
            // A log on a disk that is full must not end the service, and there is nowhere left to say so.
        }
    }

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Note($"Warning: {warning}");
        }
    }

    public ExitCode Fail(ExitCode code, string message, IReadOnlyList<InputError>? places = null)
    {
        Note(message);
        return Show(new { error = message, errors = places ?? [] }, _ => { }, code);
    }

    private IAnsiConsole Open()
    {
        var console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(output),
                Ansi = IsScreen ? AnsiSupport.Detect : AnsiSupport.No,
                Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
            }
        );
        if (!IsScreen)
        {
            console.Profile.Width = PipeWidth;
        }

        return console;
    }
}
