using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;

namespace GridOps.Api;

/// <summary>Gathers what is wrong with a request, to answer INVALID_ARGUMENT with each field in the message and as a BadRequest detail.</summary>
internal sealed class RequestFaults
{
    /// <summary>The status travels in trailers, which clients limit to a few kilobytes.</summary>
    private const int MaxReported = 10;

    private readonly List<BadRequest.Types.FieldViolation> _faults = [];

    public static RpcException NotFound(string what) => new(new Grpc.Core.Status(StatusCode.NotFound, $"There is no {what}."));

    /// <summary>For a request with one thing to check.</summary>
    public static void RequireNow(bool holds, string field, string otherwise)
    {
        var faults = new RequestFaults();
        faults.Note(holds, field, otherwise);
        faults.ThrowIfAny();
    }

    public bool Require(bool holds, FormattableString field, string otherwise) => holds || Note(holds, Invariant(field), otherwise);

    /// <summary>Null where it is absent, or faulty.</summary>
    public DateTimeOffset? Time(Timestamp? time, FormattableString field)
    {
        var isValid = time is null or { Seconds: >= 0 and < 10_000_000_000, Nanos: >= 0 and < 1_000_000_000 };
        return Require(isValid, field, "is not a time between 1970 and 2286") ? time?.ToDateTimeOffset() : null;
    }

    public void ThrowIfAny()
    {
        if (_faults.Count > 0)
        {
            throw new Google.Rpc.Status
            {
                Code = (int)Code.InvalidArgument,
                Message = string.Join("; ", _faults.Select(fault => $"{fault.Field} {fault.Description}")),
                Details = { Any.Pack(new BadRequest { FieldViolations = { _faults } }) },
            }.ToRpcException();
        }
    }

    private bool Note(bool holds, string field, string otherwise)
    {
        if (!holds && _faults.Count < MaxReported)
        {
            _faults.Add(new BadRequest.Types.FieldViolation { Field = field, Description = otherwise });
        }

        return holds;
    }
}
