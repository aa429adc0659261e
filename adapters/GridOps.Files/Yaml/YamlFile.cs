using System.Text.RegularExpressions;

namespace GridOps.Files.Yaml;

/// <summary>One YAML file being read. It gathers every fault, and knows which keys nobody asked for.</summary>
internal sealed partial class YamlFile(Document document)
{
    private const int MaxBytes = 16 << 20;

    public Document Document => document;

    public string Path => document.Path;

    public Faults Errors { get; } = [];

    public List<Section> Sections { get; } = [];

    /// <exception cref="BadInputException">With all that is wrong.</exception>
    public static T Read<T>(Document document, Func<Section, T> read) =>
        Read(document, YamlTree.Parse(document.Path, TextOf(document)), read);

    /// <summary>A no-break space from a web page, as an indent or after a colon, stands for a plain one.</summary>
    public static string TextOf(Document document) =>
        Spacing().Replace(document.Text(MaxBytes, holdsNames: true), spaces => spaces.Value.Replace('\u00A0', ' '));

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

    [GeneratedRegex(@"(^|[:,])[- \u00A0]+", RegexOptions.Multiline)]
    private static partial Regex Spacing();
}
