using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using MimeKit;
using SmtpServer;
using SmtpServer.Protocol;
using SmtpServer.Storage;

namespace GridOps.Tests.Support;

/// <summary>A mail server on loopback, by an independent implementation.</summary>
internal sealed class MailStandIn : MessageStore, IAsyncDisposable
{
    private readonly CancellationTokenSource _stopping = new();
    private readonly Task _running;

    public MailStandIn()
    {
        using (var probe = new TcpListener(IPAddress.Loopback, 0))
        {
            probe.Start();
            Port = ((IPEndPoint)probe.LocalEndpoint).Port;
        }

        var options = new SmtpServerOptionsBuilder()
            .ServerName("localhost")
            .Endpoint(at => at.Endpoint(new IPEndPoint(IPAddress.Loopback, Port)));
        var services = new SmtpServer.ComponentModel.ServiceProvider();
        services.Add(this);
        _running = new SmtpServer.SmtpServer(options.Build(), services).StartAsync(_stopping.Token);
    }

    public int Port { get; }

    public ConcurrentQueue<(string[] To, MimeMessage Message)> Mails { get; } = new();

    public override async Task<SmtpResponse> SaveAsync(
        ISessionContext context,
        IMessageTransaction transaction,
        ReadOnlySequence<byte> buffer,
        CancellationToken cancellationToken
    )
    {
        using var stream = new MemoryStream(buffer.ToArray());
        Mails.Enqueue(
            ([.. transaction.To.Select(box => $"{box.User}@{box.Host}")], await MimeMessage.LoadAsync(stream, cancellationToken))
        );
        return SmtpResponse.Ok;
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stopping.Dispose();
    }
}
