using GridOps.Operations.Ports;

namespace GridOps.Files;

/// <summary>An input and the way to the files that it names: on disk, or among those that were sent with it and nowhere else.</summary>
public sealed class Document
{
    private readonly IReadOnlyList<SuppliedFile>? _supplied;

    /// <summary>A file on disk.</summary>
    public Document(string path) => Path = path;

    internal Document(string name, IReadOnlyList<SuppliedFile> supplied) => (Path, _supplied) = (name, supplied);

    public string Path { get; }

    /// <summary>On disk, a relative name begins at the folder of this file.</summary>
    internal Document Named(string name) =>
        _supplied is null
            ? new Document(System.IO.Path.GetFullPath(name, System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path)) ?? ""))
            : new Document(name, _supplied);

    /// <inheritdoc cref="TextFile.Read"/>
    internal string Text(int maxBytes = TextFile.MaxBytes, bool holdsNames = false) =>
        _supplied is null ? TextFile.Read(Path, maxBytes, holdsNames)
        : _supplied.FirstOrDefault(file => file.Name == Path) is { } sent ? TextFile.Decode(Path, sent.Content.ToArray(), holdsNames)
        : throw new BadInputException(Path, null, "no file of this name was sent");
}
