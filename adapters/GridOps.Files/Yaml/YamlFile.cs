namespace GridOps.Files.Yaml;

/// <summary>One YAML file being read. It gathers every fault, and knows which keys nobody asked for.</summary>
internal sealed class YamlFile(Document document)
{
    private const int MaxBytes = 16 << 20;

    public Document Document => document;

    public string Path => document.Path;

    public List<InputError> Errors { get; } = [];

    public List<Section> Sections { get; } = [];

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static T Read<T>(Document document, Func<Section, T> read) =>
        Read(document, YamlTree.Parse(document.Path, TextOf(document)), read);

    public static string TextOf(Document document) => document.Text(MaxBytes, holdsNames: true);

    public static T Read<T>(Document document, YamlValue root, Func<Section, T> read)
    {
        var file = new YamlFile(document);
        var result = root is YamlMap map
            ? read(new Section(file, "", root.Line, map))
            : throw new BadInputException(
                file.Path,
                root.Line,
                root is YamlNothing ? "it is empty" : "it must consist of 'key: value' lines"
            );
        file.Sections.ForEach(section => section.RefuseUnknownKeys());
        BadInputException.ThrowIfAny(file.Errors);
        return result;
    }
}
