using GridOps.Domain.Sites;
using GridOps.Operations.Ports;
using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;

namespace GridOps.Calls;

/// <summary>Hands a message to a mail server, as plain text.</summary>
internal static class Mail
{
    public static async Task SendAsync(MailServer server, IReadOnlyList<string> to, CallMessage message, CancellationToken cancellation)
    {
        var security = server.Security switch
        {
            MailSecurity.StartTls => SecureSocketOptions.StartTls,
            MailSecurity.Tls => SecureSocketOptions.SslOnConnect,
            _ => SecureSocketOptions.None,
        };

        // A plant's network seldom reaches the lists of revoked certificates.
        using var client = new SmtpClient { CheckCertificateRevocation = false };
        try
        {
            using var mail = MailOf(server, to, message);
            await client.ConnectAsync(server.Host, server.Port, security, cancellation);
            if (server.User is { } user)
            {
                await client.AuthenticateAsync(user, CallSender.SecretIn(server.PasswordVariable) ?? "", cancellation);
            }

            await client.SendAsync(mail, cancellation);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw new IOException($"{server.Host} has not taken the mail. {error.Message.Split('\n')[0].Trim()}", error);
        }

        // It is sent, whatever becomes of the goodbye.
        await client.DisconnectAsync(quit: true, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static MimeMessage MailOf(MailServer server, IReadOnlyList<string> to, CallMessage message)
    {
        var mail = new MimeMessage
        {
            Subject = string.Concat(message.Subject.Select(letter => char.IsControl(letter) ? ' ' : letter)),
            Body = new TextPart("plain") { Text = message.Text },
        };
        mail.From.Add(new MailboxAddress("GridOps", server.From));
        mail.To.AddRange(to.Select(address => new MailboxAddress("", address)));
        mail.Headers.Add("Auto-Submitted", "auto-generated");
        return mail;
    }
}
