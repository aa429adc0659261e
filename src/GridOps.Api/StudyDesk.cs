using GridOps.Operations.Ports;
using GridOps.Solvers.Bats;
using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace GridOps.Api;

/// <summary>Runs callers' studies one at a time on a thread of their own, so that they cannot starve the loop.</summary>
internal sealed class StudyDesk(IHostApplicationLifetime lifetime) : IDisposable
{
    /// <summary>The status travels in trailers, which clients limit to a few kilobytes.</summary>
    private const int MaxMessageLength = 1000;

    private readonly SemaphoreSlim _turn = new(1);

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
            RequestFaults.RequireNow(false, "files", $"cannot be used. {string.Concat(error.Message.Take(MaxMessageLength))}");
            throw;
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
        var cancellation = ending.Token;
        try
        {
            await _turn.WaitAsync(cancellation);
            try
            {
                return await Task.Factory.StartNew(
                    () => study(cancellation),
                    cancellation,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                );
            }
            finally
            {
                _turn.Release();
            }
        }
        catch (OperationCanceledException)
        {
            throw new RpcException(
                lifetime.ApplicationStopping.IsCancellationRequested
                    ? new Status(StatusCode.Unavailable, "The service is stopping.")
                    : Status.DefaultCancelled
            );
        }
    }

    public void Dispose() => _turn.Dispose();
}
