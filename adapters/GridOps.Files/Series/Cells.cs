using GridOps.Files.Tables;

namespace GridOps.Files.Series;

/// <summary>One value of a file in 16 bytes, since a historian's export may have tens of millions.</summary>
internal readonly struct Cell(int stamp, int line, CellNumber number, Grade grade)
{
    private readonly double _value = number.Value;
    private readonly int _packed = (stamp << 4) | ((int)grade << 2) | (number.Unclear switch { '.' => 1, ',' => 2, _ => 0 });

    public int Line { get; } = line;

    /// <summary>The index of its time among the file's.</summary>
    public int Stamp => _packed >> 4;

    public Grade Grade => (Grade)((_packed >> 2) & 3);

    public CellNumber Number => new(_value, (_packed & 3) switch { 1 => '.', 2 => ',', _ => null });
}

/// <summary>The cells of one column or tag in the order of the file. They are kept in blocks, so that growing copies nothing.</summary>
internal sealed class Cells(string name, Sense sense)
{
    private const int BlockSize = 4096;

    private readonly List<List<Cell>> _blocks = [[]];

    /// <summary>As the file has it.</summary>
    public string Name => name;

    public Sense Sense => sense;

    public int Count { get; private set; }

    public bool HasNumbers { get; private set; }

    /// <summary>The columns that grade its cells. A cell keeps the grade of the first, unless another calls it bad.</summary>
    public QualityColumn[] Qualities { get; set; } = [];

    public Cell this[int index] => _blocks[index / BlockSize][index % BlockSize];

    public void Add(Cell cell)
    {
        if (_blocks[^1].Count == BlockSize)
        {
            _blocks.Add(new List<Cell>(BlockSize));
        }

        _blocks[^1].Add(cell);
        Count++;
        HasNumbers |= !double.IsNaN(cell.Number.Value);
    }

    /// <summary>Frees the memory.</summary>
    public void Release() => _blocks.Clear();
}
