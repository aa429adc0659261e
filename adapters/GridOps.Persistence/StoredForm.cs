using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using GridOps.Domain.Assets;
using GridOps.Domain.Plans;
using GridOps.Domain.Signals;

namespace GridOps.Persistence;

/// <summary>How instants and records are stored. The names of the records' properties and enum members are part of the format.</summary>
internal static class StoredForm
{
    private static readonly Dictionary<Type, List<Type>> OtherKinds = new[]
    {
        Kinds<OtherAsset>(),
        Kinds<OtherState>(),
        Kinds<IOtherOffer>(),
        Kinds<IOtherSchedule>(),
    }
        .Where(each => each.Kinds.Count > 0)
        .ToDictionary();

    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(), new ZoneByName() },
        TypeInfoResolver = new DefaultJsonTypeInfoResolver().WithAddedModifier(type =>
        {
            // What a record works out from its other properties is not stored.
            type.Properties.Where(property => property.Set is null).ToList().ForEach(property => type.Properties.Remove(property));
            if (type.Type == typeof(FieldUser))
            {
                type.PolymorphismOptions = new()
                {
                    DerivedTypes = { new(typeof(PasswordUser), "password"), new(typeof(CertificateUser), "certificate") },
                };
            }

            if (OtherKinds.TryGetValue(type.Type, out var kinds))
            {
                type.PolymorphismOptions = new();
                kinds.ForEach(kind => type.PolymorphismOptions.DerivedTypes.Add(new(kind, kind.Name)));
            }

            if (type.Type == typeof(CostCurve))
            {
                type.PolymorphismOptions = new()
                {
                    DerivedTypes = { new(typeof(QuadraticCost), "quadratic"), new(typeof(PiecewiseCost), "piecewise") },
                };
            }
        }),
    };

    public static string Json<T>(T value) => JsonSerializer.Serialize(value, Options);

    [return: NotNullIfNotNull(nameof(json))]
    public static T? FromJson<T>(string? json)
        where T : class =>
        json is null ? null : JsonSerializer.Deserialize<T>(json, Options) ?? throw new JsonException("A record is null.");

    [return: NotNullIfNotNull(nameof(instant))]
    public static string? Text(DateTimeOffset? instant) => instant?.UtcDateTime.ToString("O", CultureInfo.InvariantCulture);

    /// <summary>Text from outside, without what PostgreSQL cannot hold: a zero character, or half of a surrogate pair.</summary>
    public static string Plain(string text) => Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)).Replace('\0', '\uFFFD');

    public static DateTimeOffset Instant(string text) => DateTimeOffset.ParseExact(text, "O", CultureInfo.InvariantCulture);

    private static (Type Root, List<Type> Kinds) Kinds<T>() => (typeof(T), [.. Subtypes.Of<T>()]);

    private sealed class ZoneByName : JsonConverter<TimeZoneInfo>
    {
        public override TimeZoneInfo Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            TimeZoneInfo.FindSystemTimeZoneById(reader.GetString() ?? "");

        public override void Write(Utf8JsonWriter writer, TimeZoneInfo value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.Id);
    }
}
