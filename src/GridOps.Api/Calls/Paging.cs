using System.Globalization;

namespace GridOps.Api.Calls;

/// <summary>One page of a list that is newest first. Its token is the id at which the last page ended.</summary>
internal readonly record struct Paging(int Size, long BeforeId)
{
    private const int UsualSize = 50;
    private const int MaxSize = 1000;

    public static int SizeOf(int asked) =>
        asked < 0 ? throw RequestFaults.Invalid("page_size", "must not be negative")
        : asked == 0 ? UsualSize
        : Math.Min(asked, MaxSize);

    public static Paging Of(int size, string token) =>
        token == "" ? new(SizeOf(size), long.MaxValue)
        : long.TryParse(token, NumberStyles.None, CultureInfo.InvariantCulture, out var beforeId) ? new(SizeOf(size), beforeId)
        : throw RequestFaults.Invalid("page_token", "is not one that this service gave");

    /// <param name="list">Given the id to stay below, and how many.</param>
    /// <param name="idOf">Of an item.</param>
    public async Task<(IEnumerable<T> Items, string NextToken)> ReadAsync<T>(
        Func<long, int, Task<IReadOnlyList<T>>> list,
        Func<T, long> idOf
    )
    {
        var items = await list(BeforeId, Size + 1);
        return (items.Take(Size), items.Count > Size ? Invariant($"{idOf(items[Size - 1])}") : "");
    }
}
