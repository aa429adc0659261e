using GridOps.Domain.Forecasts;
using GridOps.Operations.Ports;

namespace GridOps.Tests.Support;

/// <summary>While it is shut, it keeps every plan waiting for its forecast.</summary>
internal sealed class SlowFeed : IForecastFeed, IDisposable
{
    private readonly ManualResetEventSlim _open = new(initialState: true);
    private readonly TaskCompletionSource _waiting = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Shut() => _open.Reset();

    public void Open() => _open.Set();

    public Task WhenAPlanWaitsAsync() => _waiting.Task.WaitAsync(Minutes(1), Stop);

    public IReadOnlyList<SuppliedForecast> KnownAt(DateTimeOffset now)
    {
        if (!_open.IsSet)
        {
            _waiting.TrySetResult();
            _open.Wait(Minutes(2));
        }

        return [];
    }

    public void Dispose() => Open();
}
