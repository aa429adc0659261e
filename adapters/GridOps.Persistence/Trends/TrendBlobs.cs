using System.IO.Compression;
using GridOps.Operations.Recording;
using GridOps.Operations.Telemetry;

namespace GridOps.Persistence.Trends;

/// <summary>The stored forms of a frame of snapshots and of a signal's day. Both are deflated, and keep 7 digits of a value.</summary>
internal static class TrendBlobs
{
    public const int QuartersInDay = 96;

    /// <summary>In the place of a quality, for no value. A quality is stored by its place in this list, from 1.</summary>
    private const byte None = 0;

    private const int SampleBytes = 5;

    private static readonly Quality[] Qualities = [Quality.Good, Quality.Uncertain, Quality.Bad, Quality.Stale, Quality.Estimated];

    /// <summary>The times, and then each signal's id and values, so that a reader can step over those that it does not want.</summary>
    public static byte[] OfFrame(IReadOnlyList<Snapshot> frame, IReadOnlyDictionary<string, long> ids) => Deflated(writer =>
        {
            writer.Write(frame.Count);
            foreach (var snapshot in frame)
            {
                writer.Write(snapshot.Time.UtcTicks);
                writer.Write(snapshot.Lasting.Ticks);
            }

            foreach (var name in frame.SelectMany(snapshot => snapshot.Values.Keys).Distinct())
            {
                writer.Write((int)ids[name]);
                foreach (var snapshot in frame)
                {
                    writer.Write(snapshot.Values.TryGetValue(name, out var sample) ? CodeOf(sample.Quality) : None);
                    writer.Write((float)sample.Value);
                }
            }
        });

    /// <param name="data">As it was stored.</param>
    /// <param name="wanted">The names of the ids that are to be read.</param>
    /// <exception cref="InvalidDataException">It is damaged.</exception>
    public static List<Snapshot> ToFrame(byte[] data, IReadOnlyDictionary<long, string> wanted) => Inflated(data, reader =>
        {
            var frame = new List<(DateTimeOffset Time, TimeSpan Lasting, Dictionary<string, TrendValue> Values)>();
            for (var left = reader.ReadInt32(); left > 0; left--)
            {
                frame.Add((new DateTimeOffset(reader.ReadInt64(), TimeSpan.Zero), TimeSpan.FromTicks(reader.ReadInt64()), []));
            }

            while (reader.BaseStream.Position < reader.BaseStream.Length)
            {
                if (!wanted.TryGetValue(reader.ReadInt32(), out var name))
                {
                    reader.BaseStream.Position += SampleBytes * frame.Count;
                    continue;
                }

                foreach (var (_, _, values) in frame)
                {
                    var code = reader.ReadByte();
                    var value = reader.ReadSingle();
                    if (code != None)
                    {
                        values[name] = new TrendValue(value, QualityOf(code));
                    }
                }
            }

            return frame.ConvertAll(each => new Snapshot(each.Time, each.Lasting, each.Values));
        });

    public static byte[] OfDay(Summary?[] quarters) => Deflated(writer =>
        {
            foreach (var quarter in quarters)
            {
                writer.Write(quarter is null ? None : CodeOf(quarter.Value.Quality));
                if (quarter is { } summary)
                {
                    writer.Write((float)summary.Min);
                    writer.Write((float)summary.Mean);
                    writer.Write((float)summary.Max);
                    writer.Write((float)summary.Seconds);
                }
            }
        });

    /// <exception cref="InvalidDataException">It is damaged.</exception>
    public static Summary?[] ToDay(byte[] data) => Inflated(data, reader =>
        {
            var quarters = new Summary?[QuartersInDay];
            for (var index = 0; index < quarters.Length; index++)
            {
                if (reader.ReadByte() is not None and var code)
                {
                    quarters[index] = new(
                        reader.ReadSingle(),
                        reader.ReadSingle(),
                        reader.ReadSingle(),
                        reader.ReadSingle(),
                        QualityOf(code)
                    );
                }
            }

            return quarters;
        });

    private static byte CodeOf(Quality quality) => (byte)(1 + Array.IndexOf(Qualities, quality));

    private static Quality QualityOf(byte code) => code <= Qualities.Length ? Qualities[code - 1] : Quality.Bad;

    private static byte[] Deflated(Action<BinaryWriter> write)
    {
        using var plain = new MemoryStream();
        using var writer = new BinaryWriter(plain);
        write(writer);
        using var packed = new MemoryStream();
        using (var deflate = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            plain.WriteTo(deflate);
        }

        return packed.ToArray();
    }

    private static T Inflated<T>(byte[] data, Func<BinaryReader, T> read)
    {
        using var plain = new MemoryStream(4 * data.Length);
        using var inflate = new ZLibStream(new MemoryStream(data), CompressionMode.Decompress);
        using var reader = new BinaryReader(plain);
        try
        {
            inflate.CopyTo(plain);
            plain.Position = 0;
            return read(reader);
        }
        catch (Exception error) when (error is IOException or ArgumentException)
        {
            throw new InvalidDataException("A record of the trends is damaged.", error);
        }
    }
}
