namespace GridOps.Domain.Sites;

/// <summary>When alarms come and go, and who is called about them.</summary>
internal sealed record AlarmRules
{
    /// <summary>A warning is raised only once its cause has lasted this long. A critical alarm never waits.</summary>
    public TimeSpan OnDelay { get; init; }

    /// <summary>An alarm clears only once its cause has stayed away this long.</summary>
    public TimeSpan OffDelay { get; init; }

    public IReadOnlyList<Contact> Contacts { get; init; } = [];

    /// <summary>Null where the site names none.</summary>
    public MailServer? Mail { get; init; }
}

/// <summary>Someone who is called about alarms, by a webhook or by mail.</summary>
internal sealed record Contact(string Name)
{
    /// <summary>The span in which <see cref="MaxMessages"/> count.</summary>
    public static readonly TimeSpan Window = TimeSpan.FromMinutes(10);

    /// <summary>Null for one that gets mail.</summary>
    public SeriesSource? Webhook { get; init; }

    public IReadOnlyList<string> MailTo { get; init; } = [];

    public bool WantsWarnings { get; init; }

    /// <summary>Above 0, it is called only about an alarm that has stood unacknowledged for this long.</summary>
    public TimeSpan After { get; init; }

    public int MaxMessages { get; init; } = 5;
}

internal enum MailSecurity
{
    StartTls,
    Tls,
    None,
}

/// <summary>The password is in an environment variable, since the site is stored and shown.</summary>
internal sealed record MailServer(string Host, int Port, MailSecurity Security, string From)
{
    public string? User { get; init; }

    public string? PasswordVariable { get; init; }
}
