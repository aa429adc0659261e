using GridOps.Domain.Assets;
using GridOps.Domain.Networks;
using GridOps.Domain.Sites;
using GridOps.Domain.Time;
using GridOps.Files.Yaml;

namespace GridOps.Files.Sites;

/// <summary>The assets of a site file, each with a name of its own and a bus of the network.</summary>
internal sealed class AssetSections(Section root, Network network)
{
    private const int MaxNameLength = 100;

    private readonly HashSet<int> _buses = [.. network.Buses.Select(bus => bus.Id)];
    private readonly HashSet<string> _names = [];

    public static string NameRule => Invariant($"a name must be one line of at most {MaxNameLength} characters");

    public Section Root => root;

    public Network Network => network;

    /// <summary>Of the times that have no offset.</summary>
    public TimeZoneInfo Zone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>Those of a commitment case, in which a figure may be a list with one value for each. Empty in any other file.</summary>
    public IReadOnlyList<Period> Periods { get; init; } = [];

    public bool IsCase => Periods.Count > 0;

    /// <summary>All the periods together; null in a file that has none.</summary>
    public Period? Horizon => IsCase ? new Period(Periods[0].Start, Periods[^1].End - Periods[0].Start) : null;

    /// <summary>Null where the file names none.</summary>
    public string? Currency { get; init; }

    public Holidays Holidays { get; init; } = Holidays.None;

    /// <summary>All that have been read.</summary>
    public List<(Asset Asset, Section Section)> Sections { get; } = [];

    public static bool IsName(string name) => name.Length <= MaxNameLength && !string.IsNullOrWhiteSpace(name) && !name.Any(char.IsControl);

    public List<T> Read<T>(string key, Func<string, Section, T> read, string busKey = "bus")
        where T : Asset => [.. root.Named(key).Select(each => Place(read(each.Name, each.Section), each.Section, busKey))];

    public T Place<T>(T asset, Section section, string busKey)
        where T : Asset
    {
        busKey = asset is TapChanger && !section.Has(busKey) && section.Has("bus") ? "bus" : busKey;
        var bus = ReferenceEquals(network, Network.SingleBus)
            ? section.OptionalWhole(busKey, 0, int.MaxValue) ?? 1
            : section.Whole(busKey, 0, int.MaxValue);
        section.Refuse(
            section.Has(busKey) && _buses.Count > 0 && !_buses.Contains(bus),
            busKey,
            Invariant($"the network has no bus {bus}")
        );
        section.Refuse(!_names.Add(asset.Name), null, "another asset has this name");
        section.Refuse(!IsName(asset.Name), null, NameRule);
        var placed = (T)((Asset)asset with { Bus = bus });
        Sections.Add((placed, section));
        return placed;
    }
}
