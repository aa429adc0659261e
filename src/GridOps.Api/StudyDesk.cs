using GridOps.Operations.Ports;
using GridOps.Solvers.Bats;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace GridOps.Api;

/// <summary>Runs callers' studies one at a time on a thread of their own, so that they cannot starve the loop.</summary>
internal sealed class StudyDesk(IHostApplicationLifetime lifetime) : IDisposable
{
    public const int MaxWaiting = 4;

    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(200);

    private readonly SemaphoreSlim _turn = new(1);
    private int _admitted;

    /// <exception cref="RpcException">INVALID_ARGUMENT, with the places and causes.</exception>
    public static T Read<T>(IReadOnlyList<V1.File> files, Func<IReadOnlyList<SuppliedFile>, T> read)
    {
        RequestFaults.RequireNow(files.Count > 0, "files", "must have at least the case");
        RequestFaults.RequireNow(files.DistinctBy(file => file.Name).Count() == files.Count, "files", "must have names that differ");
        try
        {
            return read([.. files.Select(file => new SuppliedFile(file.Name, file.Content.Memory))]);
        }
        catch (IOException error)
        {
            throw RequestFaults.Invalid("files", $"cannot be used. {error.Message}");
        }
    }

    public static BatOptions? Bats(V1.BatSearch? search, int usualEvaluations)
    {
        var preset = search is null or { Preset: "" } ? BatPreset.Blend : BatPreset.All.FirstOrDefault(each => each.Name == search.Preset);
        RequestFaults.RequireNow(
            preset is not null,
            "bats.preset",
            $"must be one of {string.Join(", ", BatPreset.All.Select(each => each.Name))}"
        );
        RequestFaults.RequireNow(search?.Evaluations is null or (>= 0 and <= 10_000_000), "bats.evaluations", "must be from 0 to 10000000");
        return search is null || preset is null
            ? null
            : new BatOptions(preset, search.Evaluations > 0 ? search.Evaluations : usualEvaluations, search.Seed);
    }

    public async Task<T> RunAsync<T>(Func<CancellationToken, T> study, ServerCallContext context)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        try
        {
            await (
                Interlocked.Increment(ref _admitted) <= 1 + MaxWaiting
                    ? _turn.WaitAsync(ending.Token)
                    : throw new RpcException(
                        new Status(StatusCode.ResourceExhausted, Invariant($"{MaxWaiting} studies are waiting already."))
                    )
            );
            try
            {
                return await Task.Factory.StartNew(
                    () => study(ending.Token),
                    ending.Token,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                );
            }
            finally
            {
                _turn.Release();
            }
        }
        finally
        {
            Interlocked.Decrement(ref _admitted);
        }
    }

    /// <summary>Sends its progress and then its result. The study only notes how far it is, so a slow reader cannot hold it up.</summary>
    public async Task StreamAsync<T>(
        IServerStreamWriter<T> stream,
        ServerCallContext context,
        Func<double, T> progressOf,
        Func<Action<double>, CancellationToken, T> study
    )
    {
        var done = 0.0;
        var running = RunAsync(cancellation => study(share => Volatile.Write(ref done, Math.Min(share, 1)), cancellation), context);

        // A refusal comes before the first message where it can, so that a JSON caller gets it as its status code.
        while (await Task.WhenAny(running, Task.Delay(ProgressInterval)) != running)
        {
            await stream.WriteAsync(progressOf(Volatile.Read(ref done)), context.CancellationToken);
        }

        var result = await running;
        await stream.WriteAsync(progressOf(1), context.CancellationToken);
        await stream.WriteAsync(result, context.CancellationToken);
    }

    public void Dispose() => _turn.Dispose();
}
