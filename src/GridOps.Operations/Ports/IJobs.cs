namespace GridOps.Operations.Ports;

/// <summary>Work that any node can do, and that does no harm when it is done twice. Its input and result are plain records.</summary>
/// <param name="Name">The same on every node.</param>
/// <param name="AtOnce">How many of them one node does at a time.</param>
/// <param name="DoAsync">Given the input, and a way to say which share is done.</param>
public sealed record JobKind<TInput, TResult>(
    string Name,
    int AtOnce,
    Func<TInput, Action<double>, CancellationToken, Task<TResult>> DoAsync
)
    where TInput : class
    where TResult : class;

/// <summary>Spreads work over the nodes of a site.</summary>
public interface IJobs
{
    /// <summary>This node will do such work. It comes before the start.</summary>
    void Offer<TInput, TResult>(JobKind<TInput, TResult> kind)
        where TInput : class
        where TResult : class;

    /// <summary>It takes the jobs that it has offered to do, until the result is disposed. Those under way then go to other nodes.</summary>
    Task<IAsyncDisposable> StartAsync();

    /// <summary>Has some node do it, and another if that one dies.</summary>
    /// <exception cref="JobFailedException">The work itself failed.</exception>
    /// <exception cref="JournalException">The journal was lost for too long.</exception>
    Task<TResult> RunAsync<TInput, TResult>(
        JobKind<TInput, TResult> kind,
        TInput input,
        Action<double> progress,
        CancellationToken cancellation
    )
        where TInput : class
        where TResult : class;
}

public sealed class JobFailedException(string reason) : Exception(reason);
