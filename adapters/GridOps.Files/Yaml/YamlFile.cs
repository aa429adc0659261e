namespace GridOps.Files.Yaml;

/// <summary>One YAML file being read. It gathers every fault, and knows which keys nobody asked for.</summary>
internal sealed class YamlFile(string path)
{
    private const int MaxBytes = 16 << 20;

    public string Path { get; } = path;

    public List<InputError> Errors { get; } = [];

    public List<Section> Sections { get; } = [];

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static T Read<T>(string path, Func<Section, T> read) => Read(path, YamlTree.Parse(path, TextOf(path)), read);

    public static string TextOf(string path) => TextFile.Read(path, MaxBytes, holdsNames: true);

    public static T Read<T>(string path, YamlValue root, Func<Section, T> read)
    {
        var file = new YamlFile(path);
        var result = root is YamlMap map
            ? read(new Section(file, "", root.Line, map))
            : throw new BadInputException(path, root.Line, root is YamlNothing ? "it is empty" : "it must consist of 'key: value' lines");
        file.Sections.ForEach(section => section.RefuseUnknownKeys());
        BadInputException.ThrowIfAny(file.Errors);
        return result;
    }
}
