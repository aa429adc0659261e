using System.Data.Common;
using GridOps.Operations.Commands;
using GridOps.Operations.Ports;
using GridOps.Operations.Runs;
using Grpc.Core;
using Grpc.Core.Interceptors;

namespace GridOps.Api.Calls;

/// <summary>Gives what Operations throws its status.</summary>
internal sealed class Refusals : Interceptor
{
    public override async Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
        TRequest request,
        ServerCallContext context,
        UnaryServerMethod<TRequest, TResponse> continuation
    )
    {
        try
        {
            return await continuation(request, context);
        }
        catch (Exception error) when (StatusOf(error, context) is { } status)
        {
            throw status;
        }
    }

    public override async Task ServerStreamingServerHandler<TRequest, TResponse>(
        TRequest request,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        ServerStreamingServerMethod<TRequest, TResponse> continuation
    )
    {
        try
        {
            await continuation(request, responseStream, context);
        }
        catch (Exception error) when (StatusOf(error, context) is { } status)
        {
            throw status;
        }
    }

    public override async Task DuplexStreamingServerHandler<TRequest, TResponse>(
        IAsyncStreamReader<TRequest> requestStream,
        IServerStreamWriter<TResponse> responseStream,
        ServerCallContext context,
        DuplexStreamingServerMethod<TRequest, TResponse> continuation
    )
    {
        try
        {
            await continuation(requestStream, responseStream, context);
        }
        catch (Exception error) when (StatusOf(error, context) is { } status)
        {
            throw status;
        }
    }

    private static RpcException? StatusOf(Exception error, ServerCallContext context) =>
        error switch
        {
            RefusedException { Refusal: Refusal.Invalid } refused => RequestFaults.Invalid(refused.Field, refused.Message),
            RefusedException { Refusal: Refusal.NotFound } => With(StatusCode.NotFound, error.Message),
            RefusedException { Refusal: Refusal.AlreadyExists } => With(StatusCode.AlreadyExists, error.Message),
            RefusedException or RunFailedException => With(StatusCode.FailedPrecondition, error.Message),
            JobFailedException => With(StatusCode.Aborted, error.Message),
            JournalException or DbException => With(StatusCode.Unavailable, "The journal cannot be used. Retry with the same request_id."),
            not RpcException when context.CancellationToken.IsCancellationRequested => new RpcException(Status.DefaultCancelled),
            OperationCanceledException => With(StatusCode.Unavailable, "This node is stopping, or does not lead."),
            _ => null,
        };

    private static RpcException With(StatusCode code, string message) => new(new Status(code, RequestFaults.Shortened(message)));
}
