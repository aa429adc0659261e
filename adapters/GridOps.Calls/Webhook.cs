using System.Text.Json;
using GridOps.Domain.Sites;
using GridOps.Operations.Ports;

namespace GridOps.Calls;

/// <summary>Posts a message as JSON. Its faults name the host alone, since the rest of the URL may be a secret.</summary>
internal static class Webhook
{
    private const string Secret = "{secret}";

    /// <summary>A redirect could take the secret to another host.</summary>
    private static readonly HttpClient Client = new(
        new SocketsHttpHandler { AllowAutoRedirect = false, UseCookies = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) }
    )
    {
        DefaultRequestHeaders = { { "User-Agent", "GridOps" } },
    };

    public static async Task PostAsync(SeriesSource target, CallMessage message, CancellationToken cancellation)
    {
        var secret = CallSender.SecretIn(target.SecretVariable) ?? "";

        // The secret part of a chat service's URL is several steps of its path.
        var url = new Uri(target.Location.Replace(Secret, Uri.EscapeDataString(secret).Replace("%2F", "/")));
        using var request = new HttpRequestMessage(HttpMethod.Post, url)
        {
            Content = new StringContent(BodyOf(message), null, "application/json"),
        };
        if (target.Header?.Split(": ", 2) is [var header, var value])
        {
            request.Headers.TryAddWithoutValidation(header, value.Replace(Secret, secret));
        }

        try
        {
            using var response = await Client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
            if (!response.IsSuccessStatusCode)
            {
                throw new IOException(Invariant($"{url.Host} has answered with status {(int)response.StatusCode}"));
            }
        }
        catch (HttpRequestException error)
        {
            throw new IOException($"{url.Host} cannot be reached ({Wording.Of(error.HttpRequestError)})");
        }
    }

    private static string BodyOf(CallMessage message) =>
        JsonSerializer.Serialize(
            new
            {
                // Chat services show this one, and would take angle brackets in it for a link or a mention.
                text = message.Text.Replace('<', '‹').Replace('>', '›'),
                site = message.Site,
                test = message.Alarms.Count == 0,
                alarms = message.Alarms.Select(alarm => new
                {
                    id = alarm.Id,
                    severity = Wording.Of(alarm.Severity),
                    kind = JsonNamingPolicy.SnakeCaseUpper.ConvertName(alarm.Kind.ToString()),
                    subject = alarm.Subject,
                    message = alarm.Message,
                    raiseTime = alarm.RaisedAt.UtcDateTime,
                    clearTime = alarm.ClearedAt?.UtcDateTime,
                }),
            }
        );
}
