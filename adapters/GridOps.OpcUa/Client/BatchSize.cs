namespace GridOps.OpcUa.Client;

/// <summary>
/// How many operations of one service go in a request. It starts from what the server says, and halves when that proves wrong.
/// It never grows again, and outlives the connection, since some servers answer a large request by hanging up.
/// </summary>
internal sealed class BatchSize
{
    private int _size = 1000;

    /// <summary>Zero, or no value, means that the server states no limit.</summary>
    public void Limit(double? stated) => _size = stated >= 1 ? (int)Math.Min(_size, stated.Value) : _size;

    /// <summary>One result for each item, in order. An item that is too much even alone gets the result of <paramref name="refused"/>.</summary>
    /// <remarks>The call adds <paramref name="reserved"/> operations of its own to each request.</remarks>
    public async Task<List<TResult>> RunAsync<TItem, TResult>(
        IReadOnlyList<TItem> items,
        ClientChannel channel,
        Func<TItem[], Task<TResult[]>> call,
        Func<StatusCode, TResult> refused,
        int reserved = 0
    )
    {
        var results = new List<TResult>(items.Count);
        while (results.Count < items.Count)
        {
            TItem[] batch = [.. items.Skip(results.Count).Take(Math.Max(1, _size - reserved))];
            try
            {
                var answers = await call(batch);
                results.AddRange(
                    channel.Decoded(() =>
                        answers.Length == batch.Length
                            ? answers
                            : throw new UaException(
                                StatusCode.BadUnknownResponse,
                                Invariant($"{batch.Length} operations got {answers.Length} results")
                            )
                    )
                );
            }
            catch (UaException error) when (IsTooMuch(error.Status))
            {
                Limit((batch.Length + reserved) / 2);
                if (!channel.IsOpen)
                {
                    throw;
                }

                results.AddRange(batch.Length == 1 ? [refused(error.Status)] : []);
            }
        }

        return results;
    }

    private static bool IsTooMuch(StatusCode status) =>
        status
            is StatusCode.BadTooManyOperations
                or StatusCode.BadRequestTooLarge
                or StatusCode.BadResponseTooLarge
                or StatusCode.BadEncodingLimitsExceeded
                or StatusCode.BadTcpMessageTooLarge;
}
