using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Grpc.Core;

namespace GridOps.Api.Calls;

/// <summary>
/// Gathers what is wrong with a request, to answer INVALID_ARGUMENT with each field in the message and as a BadRequest detail.
/// A LocalizedMessage detail says the same in an operator's words.
/// </summary>
internal sealed class RequestFaults
{
    /// <summary>The status travels in trailers, which clients limit to a few kilobytes.</summary>
    private const int MaxReported = 10;

    private const int MaxMessageLength = 1000;

    private readonly List<BadRequest.Types.FieldViolation> _faults = [];

    public static RpcException NotFound(string what) => new(new Grpc.Core.Status(StatusCode.NotFound, $"There is no {what}."));

    public static string Shortened(string message) => message.Length > MaxMessageLength ? message[..MaxMessageLength] : message;

    public static RpcException Invalid(string field, string description) =>
        Invalid([new() { Field = field, Description = Shortened(description) }]);

    /// <summary>For a request with one thing to check.</summary>
    public static void RequireNow([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool holds, string field, string otherwise)
    {
        if (!holds)
        {
            throw Invalid(field, otherwise);
        }
    }

    /// <summary>Null where it is absent.</summary>
    public static TimeSpan? Span(Duration? duration, string field)
    {
        RequireNow(
            duration is null or { Seconds: >= 0 and < 10_000_000_000, Nanos: >= 0 and < 1_000_000_000 },
            field,
            "must be from 0 to 300 years"
        );
        return duration?.ToTimeSpan();
    }

    public static DateOnly Date(string text, string field) =>
        DateOnly.TryParseExact(text, "O", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date) && date.Year is > 1900 and < 9000
            ? date
            : throw Invalid(field, "must be a date such as 2026-03-29");

    public bool Require(bool holds, FormattableString field, string otherwise) => holds || Note(holds, Invariant(field), otherwise);

    /// <summary>Null where it is absent, or faulty.</summary>
    public DateTimeOffset? Time(Timestamp? time, FormattableString field)
    {
        var isValid = time is null or { Seconds: >= 0 and < 10_000_000_000, Nanos: >= 0 and < 1_000_000_000 };
        return Require(isValid, field, "is not a time between 1970 and 2286") ? time?.ToDateTimeOffset() : null;
    }

    public void ThrowIfAny() => _ = _faults.Count == 0 ? 0 : throw Invalid(_faults);

    private static RpcException Invalid(List<BadRequest.Types.FieldViolation> faults) =>
        new Google.Rpc.Status
        {
            Code = (int)Code.InvalidArgument,
            Message = string.Join("; ", faults.Select(fault => $"{fault.Field} {fault.Description}")),
            Details =
            {
                Any.Pack(new BadRequest { FieldViolations = { faults } }),
                Any.Pack(new LocalizedMessage { Locale = "en", Message = Shortened(string.Join(' ', faults.Select(InWords))) }),
            },
        }.ToRpcException();

    private static string InWords(BadRequest.Types.FieldViolation fault)
    {
        var name = fault.Field[(fault.Field.LastIndexOf('.') + 1)..] switch
        {
            "start_time" => "start",
            "end_time" => "end",
            "max_power_mw" => "derating",
            "quantity" => "setpoint",
            "peak_mw" => "peak",
            var other => other.Replace('_', ' '),
        };
        return $"The {name} {fault.Description}{(fault.Description is [.., '.' or '?'] ? "" : ".")}";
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
