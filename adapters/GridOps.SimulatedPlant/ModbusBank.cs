using GridOps.Domain.Signals;
using GridOps.Modbus;

namespace GridOps.SimulatedPlant;

internal sealed class ModbusBank : IPointBank
{
    private readonly ModbusServer _server;
    private readonly ModbusTerms _terms;
    private readonly Dictionary<Point, Place> _places = [];

    public ModbusBank(ModbusServer server, ModbusTerms terms)
    {
        _server = server;
        _terms = terms;
        server.Written += Announce;
    }

    public event Action<Point>? Written;

    public void Add(Point point, Signal signal, PointUse use)
    {
        _places[point] = Place.Of(point, _terms);
        _server.Add(_places[point], use.HasFlag(PointUse.Written));
    }

    public void Open() { }

    public double Get(Point point) => _places[point].Type.Decode(_server.Get(_places[point]), point.IsLowFirst);

    /// <summary>A register of whole numbers has no way to say that it has failed, and keeps its last value.</summary>
    public void Set(Point point, double number)
    {
        var place = _places[point];
        var (min, max) = place.Address.IsBit ? (0, 1) : place.Type.Range();
        var words = double.IsNaN(number) && !place.Type.IsWhole()
            ? [.. Enumerable.Repeat(ushort.MaxValue, place.Count)]
            : place.Type.Encode(Math.Clamp(number, min, max), place.IsLowFirst);
        _server.Set(place.Unit, place.Address, words ?? []);
    }

    public void AsOneStep(Action work)
    {
        lock (_server.Lock)
        {
            work();
        }
    }

    private void Announce(byte unit, ModbusAddress first, int count)
    {
        foreach (var (point, place) in _places)
        {
            if (
                place.Unit == unit
                && place.Address.Table == first.Table
                && place.Address.Number < first.Number + count
                && first.Number < place.End
            )
            {
                Written?.Invoke(point);
            }
        }
    }
}
