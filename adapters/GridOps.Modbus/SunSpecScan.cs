using System.Text;
using GridOps.Domain.Signals;

namespace GridOps.Modbus;

/// <summary>One model in a device's map, by the address of its id.</summary>
internal sealed record SunSpecModel(int Id, int Address, int Length);

/// <summary>What one common model, and the models that follow it, say of a device.</summary>
internal sealed record SunSpecDevice(byte Unit, string Maker, string Product, string Serial, IReadOnlyList<SunSpecModel> Models)
{
    /// <summary>The points that GridOps uses and the device implements, with their scale factors applied.</summary>
    public IReadOnlyDictionary<(int Model, string Name), double> Values { get; init; } = new Dictionary<(int, string), double>();
}

/// <summary>Walks the map of one unit (SunSpec Device Information Model Specification, 6.1). It writes nothing.</summary>
internal sealed class SunSpecScan(ModbusClient client, byte unit)
{
    private const int CommonModel = 1;
    private const ushort EndModel = 0xFFFF;
    private const int MaxModels = 200;
    private const int HeaderWords = 2;

    private static readonly int[] Bases = [40_000, 0, 50_000];

    /// <summary>Empty where the unit has no map.</summary>
    /// <exception cref="IOException">The unit does not answer.</exception>
    public async Task<List<SunSpecDevice>> RunAsync(CancellationToken cancellation)
    {
        var groups = new List<List<SunSpecModel>>();
        foreach (var model in await ModelsAsync(cancellation))
        {
            if (groups.Count == 0 || model.Id == CommonModel)
            {
                groups.Add([]);
            }

            groups[^1].Add(model);
        }

        var devices = new List<SunSpecDevice>();
        foreach (var models in groups)
        {
            cancellation.ThrowIfCancellationRequested();
            var common = models[0].Id == CommonModel ? await ReadAsync(models[0].Address + HeaderWords, 64) : [];
            devices.Add(
                new SunSpecDevice(unit, Text(common, 0), Text(common, 16), Text(common, 48), models) { Values = await ValuesAsync(models) }
            );
        }

        return devices;
    }

    /// <summary>Sixteen registers, padded with zeros. It goes into a site file, so only plain characters are kept.</summary>
    private static string Text(ushort[] words, int first)
    {
        var bytes = Words.ToBytes([.. words.Skip(first).Take(16)]).TakeWhile(each => each != 0);
        return Encoding.ASCII.GetString([.. bytes.Where(each => each is >= 0x20 and < 0x7F)]).Trim();
    }

    private async Task<List<SunSpecModel>> ModelsAsync(CancellationToken cancellation)
    {
        var models = new List<SunSpecModel>();
        var address = await FindBaseAsync() + HeaderWords;

        // Some devices end their map with a refusal, or with zeros, in place of the end model.
        while (
            address is { } at
            && models.Count < MaxModels
            && await ReadAsync(at, HeaderWords) is [not (EndModel or 0) and var id, var length]
        )
        {
            cancellation.ThrowIfCancellationRequested();
            models.Add(new SunSpecModel(id, at, length));
            address = at + HeaderWords + length;
        }

        return models;
    }

    private async Task<int?> FindBaseAsync()
    {
        foreach (var start in Bases)
        {
            if (Words.ToBytes(await ReadAsync(start, HeaderWords)).AsSpan().SequenceEqual("SunS"u8))
            {
                return start;
            }
        }

        return null;
    }

    private async Task<Dictionary<(int Model, string Name), double>> ValuesAsync(List<SunSpecModel> models)
    {
        var values = new Dictionary<(int, string), double>();
        foreach (var model in models.Where(each => SunSpec.Models.ContainsKey(each.Id)).DistinctBy(each => each.Id))
        {
            foreach (var (name, point) in SunSpec.Models[model.Id])
            {
                var exponent = point.Scale is { } offset ? await NumberAsync(model, offset, WordType.Int16) : 0;
                var value = await NumberAsync(model, point.Offset, point.Type) * Math.Pow(10, exponent);
                if (double.IsFinite(value))
                {
                    values[(model.Id, name)] = value;
                }
            }
        }

        return values;
    }

    /// <summary>NaN where it is not implemented.</summary>
    private async Task<double> NumberAsync(SunSpecModel model, int offset, WordType type)
    {
        var words = offset + type.Words() <= HeaderWords + model.Length ? await ReadAsync(model.Address + offset, type.Words()) : [];
        var number = words.Length == 0 ? double.NaN : type.Decode(words, isLowFirst: false);
        return number == SunSpec.NotImplemented(type) ? double.NaN : number;
    }

    /// <summary>Empty where the device refuses.</summary>
    private async Task<ushort[]> ReadAsync(int first, int count)
    {
        if (first + count > ushort.MaxValue + 1)
        {
            return [];
        }

        var reply = await client.AskAsync(Request.Read(unit, new ModbusAddress(ModbusTable.Holding, first), count));
        return reply.IsSilence
            ? throw new IOException(Invariant($"unit {unit} does not answer ({client.Fault ?? reply.Name})"))
            : reply.Words;
    }
}
