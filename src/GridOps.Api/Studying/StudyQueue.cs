using Google.Protobuf;
using Google.Protobuf.Reflection;
using GridOps.Domain.Sites;
using GridOps.Operations.Ports;
using GridOps.Operations.Queries;
using Grpc.Core;

namespace GridOps.Api.Studying;

/// <summary>The studies that need nothing but their request. Where nodes share the site, any of them may do one.</summary>
internal sealed class StudyQueue
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromMilliseconds(200);

    /// <summary>Another node takes up to a second to find a job.</summary>
    private static readonly TimeSpan FirstWait = TimeSpan.FromSeconds(2);
    private static readonly TypeRegistry Requests = TypeRegistry.FromFiles(
        V1.StudyServiceReflection.Descriptor,
        V1.DispatchServiceReflection.Descriptor
    );

    private readonly PlantQueries _plant;
    private readonly StudyDesk _desk;
    private readonly IJobs? _jobs;
    private readonly SitingStudies _siting;
    private readonly OperatingStudies _operating;
    private readonly JobKind<Question, Answer> _job;

    public StudyQueue(PlantQueries plant, StudyDesk desk, ApiSettings settings)
    {
        (_plant, _desk, _jobs) = (plant, desk, settings.Jobs);
        (_siting, _operating) = (new SitingStudies(settings.Cases, settings.Reports), new OperatingStudies(settings, plant.Clock));
        _job = new("study", AtOnce: 1, AnswerAsync);
        _jobs?.Offer(_job);
    }

    public Task<TResponse> RunAsync<TResponse>(IMessage request, Action<double> progress, ServerCallContext context)
        where TResponse : IMessage, new() => _desk.AdmitAsync(context, async cancellation =>
        {
            if (_jobs is null)
            {
                return (TResponse)
                    await _desk.InTurnAsync(() => Do(request, _plant.Site, context.Deadline, progress, cancellation), cancellation);
            }

            var question = new Question(request.Descriptor.FullName, request.ToByteArray(), _plant.Site, context.Deadline);
            var (answer, response) = (await _jobs.RunAsync(_job, question, progress, cancellation), new TResponse());
            response.MergeFrom(
                answer.IsRefusal ? throw Google.Rpc.Status.Parser.ParseFrom(answer.Message).ToRpcException() : answer.Message
            );
            return response;
        });

    /// <summary>Sends its progress and then its result. The study only notes how far it is, so a slow reader cannot hold it up.</summary>
    public async Task StreamAsync<T>(IMessage request, IServerStreamWriter<T> stream, ServerCallContext context, Func<double, T> progressOf)
        where T : IMessage, new()
    {
        var (done, wait) = (0.0, _jobs is null ? ProgressInterval : FirstWait);
        var running = RunAsync<T>(request, share => Volatile.Write(ref done, Math.Min(share, 1)), context);

        // A refusal comes before the first message where it can, so that a JSON caller gets it as its status code.
        for (; await Task.WhenAny(running, Task.Delay(wait)) != running; wait = ProgressInterval)
        {
            await stream.WriteAsync(progressOf(Volatile.Read(ref done)), context.CancellationToken);
        }

        var result = await running;
        await stream.WriteAsync(progressOf(1), context.CancellationToken);
        await stream.WriteAsync(result, context.CancellationToken);
    }

    private async Task<Answer> AnswerAsync(Question question, Action<double> progress, CancellationToken cancellation)
    {
        try
        {
            var request = Requests.Find(question.Type).Parser.ParseFrom(question.Request);
            var response = await _desk.InTurnAsync(
                () => Do(request, question.Site, question.Deadline, progress, cancellation),
                cancellation
            );
            return new Answer(response.ToByteArray(), IsRefusal: false);
        }
        catch (RpcException refusal)
        {
            var status = refusal.GetRpcStatus() ?? new() { Code = (int)refusal.StatusCode, Message = refusal.Status.Detail };
            return new Answer(status.ToByteArray(), IsRefusal: true);
        }
    }

    private IMessage Do(IMessage request, Site site, DateTime deadline, Action<double> progress, CancellationToken cancellation) =>
        request switch
        {
            V1.SiteStorageRequest storage => new V1.SiteStorageResponse { Result = _siting.Storage(storage, progress, cancellation) },
            V1.BuildVirtualPlantRequest plant => new V1.BuildVirtualPlantResponse
            {
                Result = _siting.VirtualPlant(plant, progress, cancellation),
            },
            V1.SolveCommitmentRequest commit => new V1.SolveCommitmentResponse
            {
                Result = _operating.Commit(commit, deadline, progress, cancellation),
            },
            V1.BacktestRequest backtest => new V1.BacktestResponse { Result = _operating.Backtest(backtest, site, progress, cancellation) },
            V1.SolveDispatchRequest dispatch => _operating.Dispatch(dispatch, cancellation),
            _ => throw new ArgumentException($"{request.Descriptor.Name} is no study.", nameof(request)),
        };

    internal sealed record Question(string Type, byte[] Request, Site Site, DateTime Deadline);

    /// <summary>A response, or the status of a refusal.</summary>
    internal sealed record Answer(byte[] Message, bool IsRefusal);
}
