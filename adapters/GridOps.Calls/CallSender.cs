using GridOps.Domain.Sites;
using GridOps.Operations.Ports;

namespace GridOps.Calls;

/// <summary>Sends by webhook or by mail, whichever a contact has.</summary>
internal sealed class CallSender : ICallSender
{
    /// <summary>Of one attempt.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(20);

    /// <summary>Null for no variable.</summary>
    /// <exception cref="IOException">It is not set.</exception>
    public static string? SecretIn(string? variable)
    {
        var secret = variable is null ? null : Environment.GetEnvironmentVariable(variable)?.Trim() ?? "";
        return secret == "" || secret?.Any(char.IsControl) == true
            ? throw new IOException($"the environment variable {variable} is not set, or is not one line")
            : secret;
    }

    public async Task SendAsync(Contact contact, MailServer? server, CallMessage message, CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(Timeout);
        try
        {
            if (contact.Webhook is { } webhook)
            {
                await Webhook.PostAsync(webhook, message, patience.Token);
            }
            else
            {
                await Mail.SendAsync(
                    server ?? throw new IOException("the site file names no mail server"),
                    contact.MailTo,
                    message,
                    patience.Token
                );
            }
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new IOException(Invariant($"its server has not answered within {Timeout.TotalSeconds} s"));
        }
    }
}
