using GridOps.Api.Calls;
using GridOps.Operations.Ports;
using GridOps.Solvers.Bats;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace GridOps.Api.Studying;

/// <summary>Runs callers' studies one at a time on a thread of their own, so that they cannot starve the loop.</summary>
internal sealed class StudyDesk(IHostApplicationLifetime lifetime) : IDisposable
{
    public const int MaxWaiting = 4;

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

    public Task<T> RunAsync<T>(Func<CancellationToken, T> study, ServerCallContext context) =>
        AdmitAsync(context, cancellation => InTurnAsync(() => study(cancellation), cancellation));

    /// <summary>Limits how many calls wait at this node, and ends them when it stops.</summary>
    public async Task<T> AdmitAsync<T>(ServerCallContext context, Func<CancellationToken, Task<T>> study)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken, lifetime.ApplicationStopping);
        try
        {
            return Interlocked.Increment(ref _admitted) <= 1 + MaxWaiting
                ? await study(ending.Token)
                : throw new RpcException(new Status(StatusCode.ResourceExhausted, Invariant($"{MaxWaiting} studies are waiting already.")));
        }
        finally
        {
            Interlocked.Decrement(ref _admitted);
        }
    }

    public async Task<T> InTurnAsync<T>(Func<T> study, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            return await Task.Factory.StartNew(study, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose() => _turn.Dispose();
}
