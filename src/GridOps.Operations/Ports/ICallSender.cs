using GridOps.Domain.Sites;
using GridOps.Operations.Events;

namespace GridOps.Operations.Ports;

/// <summary>One message to one contact.</summary>
/// <param name="Site">Its name.</param>
/// <param name="Subject">One line.</param>
/// <param name="Text">All of it, for people.</param>
/// <param name="Alarms">Those that it names; empty for a test.</param>
internal sealed record CallMessage(string Site, string Subject, string Text, IReadOnlyList<Alarm> Alarms);

internal interface ICallSender
{
    /// <summary>One attempt, which ends in bounded time.</summary>
    /// <exception cref="IOException">With the cause, and never a secret.</exception>
    Task SendAsync(Contact contact, MailServer? server, CallMessage message, CancellationToken cancellation);
}
