using GridOps.Files.Tables;
using GridOps.Operations.Ports;

namespace GridOps.Files;

/// <summary>An input and the way to the files that it names: on disk, or among those that were sent with it and nowhere else.</summary>
public sealed class Document
{
    private const int MaxWarnings = 100;

    private readonly IReadOnlyList<SuppliedFile>? _supplied;

    /// <summary>A file on disk.</summary>
    public Document(string path) => Path = path;

    internal Document(string name, IReadOnlyList<SuppliedFile> supplied) => (Path, _supplied) = (name, supplied);

    public string Path { get; }

    /// <summary>What its reader assumed or left out, in this file and those that it names. Each begins with its file.</summary>
    internal List<string> Warnings { get; init; } = [];

    /// <summary>For a service: the plant must be run even while a file that others write is missing or spoilt.</summary>
    internal bool ExcusesLiveFiles { get; init; }

    internal bool IsOnDisk => _supplied is null;

    /// <summary>On disk, a relative name begins at the folder of this file.</summary>
    internal Document Named(string name)
    {
        if (_supplied is not null)
        {
            return new Document(name, _supplied) { Warnings = Warnings };
        }

        var folder = System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path)) ?? "";
        return new Document(System.IO.Path.GetFullPath(name, folder)) { Warnings = Warnings };
    }

    internal void Warn(string text)
    {
        var warning = $"{Path}: {text}.";
        if (Warnings.Count < MaxWarnings && !Warnings.Contains(warning))
        {
            Warnings.Add(warning);
        }
    }

    /// <inheritdoc cref="TextFile.Open"/>
    internal Stream Open(long maxBytes)
    {
        if (_supplied is null)
        {
            return TextFile.Open(Path, maxBytes);
        }

        return _supplied.FirstOrDefault(file => file.Name == Path) is { } sent
            ? new MemoryStream(sent.Content.ToArray())
            : throw new BadInputException(Path, null, "no file of this name was sent");
    }

    /// <summary>With line ends as single line feeds. A format that GridOps knows and does not read is refused by its name.</summary>
    /// <param name="maxBytes">A larger file is refused.</param>
    /// <param name="holdsNames">Whether text that is not ASCII means something, so that its code page must be clear.</param>
    internal string Text(int maxBytes = TextFile.MaxBytes, bool holdsNames = false)
    {
        using var bytes = new PeekedStream(Path, Open(maxBytes), maxBytes);
        var text = TextFile.Decode(Path, bytes.ReadAll(), holdsNames);
        OtherFormats.RefuseKnown(Path, text);
        return text;
    }
}
