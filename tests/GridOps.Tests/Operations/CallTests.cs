using System.Collections.Concurrent;
using System.Text.Json;
using GridOps.Files;
using GridOps.Operations.Commands;
using GridOps.Operations.Events;

namespace GridOps.Tests.Operations;

public sealed class CallTests : IAsyncLifetime
{
    private readonly ConcurrentQueue<JsonElement> _posts = new();
    private readonly MailStandIn _mail = new();
    private WebStandIn _web = null!;
    private Rig _rig = null!;
    private int _status = 200;

    public async ValueTask InitializeAsync()
    {
        _web = await WebStandIn.StartAsync(_ => (404, ""));
        _web.Answer = async context =>
        {
            _posts.Enqueue(await JsonSerializer.DeserializeAsync<JsonElement>(context.Request.Body));
            return (_status, "");
        };
        var alarms = $$"""
            alarms:
              mail_server: {host: 127.0.0.1, port: {{_mail.Port}}, security: none, from: gridops@example.org}
              contacts:
                chat: {url: "{{_web.Url}}/hook", severity: warning, max_messages: 3}
                duty: {mail: [duty@example.org], after: 15min}
            """;
        _rig = await Rig.StartAsync(Rig.Changeover() with { Alarms = Works.SiteOf($"{Works.Yaml}\n{alarms}").Alarms }, Steady(0.3));
    }

    public async ValueTask DisposeAsync()
    {
        await _rig.DisposeAsync();
        await _web.DisposeAsync();
        await _mail.DisposeAsync();
    }

    [Fact]
    public async Task Each_contact_hears_once_of_what_is_grave_enough_and_mail_follows_only_what_no_one_has_acknowledged()
    {
        Raise(Severity.Warning, "slight");
        Raise(Severity.Critical, "seen");
        Raise(Severity.Critical, "grave\r\nBcc: other@example.org");
        await CallAsync();
        await new ServiceCommands(_rig.Loop).AcknowledgeAsync(
            Rig.Ana,
            [_rig.Loop.Events.Alarms().Single(alarm => alarm.Subject == "seen").Id]
        );

        await CallAsync(after: Minutes(14));
        Assert.Empty(_mail.Mails);
        await CallAsync(after: Minutes(1));
        await _rig.RestartAsync();
        await CallAsync();

        Assert.Equal(3, Assert.Single(_posts, post => post.ToString().Contains("slight")).GetProperty("alarms").GetArrayLength());
        var (to, mail) = Assert.Single(_mail.Mails);
        Assert.Equal(["duty@example.org"], to);
        Assert.StartsWith("Harbour: critical, grave  Bcc: other@example.org", mail.Subject);
        Assert.Contains("not acknowledged within 15 min", mail.TextBody);
        Assert.DoesNotMatch("seen|slight", mail.TextBody);
    }

    [Fact]
    public async Task A_server_that_fails_is_tried_again_with_an_alarm_and_nothing_is_lost()
    {
        _status = 503;
        Raise(Severity.Warning, "first");
        await CallAsync();
        await CallAsync(after: Seconds(1));
        Assert.Single(_posts);
        await CallAsync(after: Seconds(1));
        Assert.Contains("status 503", _rig.Active(EventKind.CallFault)!.Message);

        _status = 204;
        await CallAsync(after: Seconds(4));

        Assert.Null(_rig.Active(EventKind.CallFault));
        Assert.Equal(["first", "first", "first"], Subjects());
    }

    [Fact]
    public async Task A_flood_is_held_to_the_limit_and_the_rest_comes_in_one_message()
    {
        foreach (var subject in "abcdef")
        {
            Raise(Severity.Warning, $"{subject}");
            await CallAsync(after: Seconds(5));
        }

        Assert.Equal(["a", "b", "c"], Subjects());
        await CallAsync(after: Minutes(10));
        Assert.Equal(["a", "b", "c", "f e d"], Subjects());
    }

    [Fact]
    public async Task A_test_reaches_the_contact_or_says_why_not()
    {
        var commands = new ServiceCommands(_rig.Loop);
        await commands.TestContactAsync(Rig.Ana, "duty", Stop);
        _status = 403;

        var refusal = await Assert.ThrowsAsync<RefusedException>(() => commands.TestContactAsync(Rig.Ana, "chat", Stop));

        Assert.Contains("a test, sent by ana", Assert.Single(_mail.Mails).Message.TextBody);
        Assert.Equal("The test did not reach chat: 127.0.0.1 has answered with status 403", refusal.Message);
    }

    [Theory]
    [InlineData("contacts: {duty: {mail: [duty@example.org]}}", "needs alarms.mail_server")]
    [InlineData("contacts: {duty: {severity: warning}}", "needs either a url")]
    [InlineData("mail_server: {host: mail.example.org, from: \"a@b.org\\nBcc: c@d.org\"}", "from")]
    [InlineData("mail_server: {host: mail.example.org, from: a@b.org, security: none, user: a, password_env: P}", "in the clear")]
    public void A_contact_that_could_not_be_called_safely_is_refused(string keys, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Works.SiteOf($"{Works.Yaml}\nalarms: {{{keys}}}")).Message);

    private void Raise(Severity severity, string subject) => _rig.Loop.Events.Track(severity, EventKind.TagFault, subject, "is bad");

    private List<string> Subjects() =>
        [
            .. _posts.Select(post =>
                string.Join(' ', post.GetProperty("alarms").EnumerateArray().Select(alarm => alarm.GetProperty("subject")))
            ),
        ];

    private async Task CallAsync(TimeSpan after = default)
    {
        await _rig.PassAsync(after);
        await _rig.Loop.Calls.StartCallsAsync(Stop);
        await _rig.Loop.Calls.WhenIdleAsync();
    }
}
