using System.Collections.Frozen;
using System.Reflection;

namespace GridOps.Domain.Assets;

/// <summary>
/// What one layer knows of each kind of asset. A class registers itself by deriving from the layer's <typeparamref name="T"/>, with a
/// constructor that takes that kind of asset and nothing else.
/// </summary>
internal static class Registry<T>
    where T : class
{
    private static readonly FrozenDictionary<Type, ConstructorInvoker> Constructors = Subtypes
        .Of<T>()
        .Select(type => type.GetConstructors().Single())
        .ToFrozenDictionary(constructor => constructor.GetParameters().Single().ParameterType, ConstructorInvoker.Create);

    public static bool Knows(Type kind) => Find(kind) is not null;

    public static T For(Asset asset) =>
        (T?)Find(asset.GetType())?.Invoke(asset) ?? throw new NotSupportedException($"No {typeof(T).Name} takes a {asset.GetType().Name}.");

    private static ConstructorInvoker? Find(Type? kind) =>
        kind is null ? null : Constructors.GetValueOrDefault(kind) ?? Find(kind.BaseType);
}

internal static class Subtypes
{
    /// <summary>The concrete ones in its own assembly, by name.</summary>
    public static IEnumerable<Type> Of<T>() =>
        typeof(T)
            .Assembly.GetTypes()
            .Where(type => !type.IsAbstract && type.IsAssignableTo(typeof(T)))
            .OrderBy(type => type.Name, StringComparer.Ordinal);

    /// <summary>One of each, for those whose constructors take nothing.</summary>
    public static IReadOnlyList<T> Instances<T>() => [.. Of<T>().Select(Activator.CreateInstance).Cast<T>()];
}
