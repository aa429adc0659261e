namespace GridOps.Operations.Commands;

/// <summary>Who gives a command. The names in brackets are those that no credential can have.</summary>
public sealed record Order(string Actor)
{
    public static Order Loop { get; } = new("(loop)");

    public static Order SiteFile { get; } = new("(site file)");

    public static Order CommandLine { get; } = new("(command line)");

    /// <summary>The same actor's second command with this id does nothing. Empty for none.</summary>
    public string RequestId { get; init; } = "";

    /// <summary>Tells a retry from another command under the same id.</summary>
    public string Fingerprint { get; init; } = "";

    /// <summary>In the actor's own words.</summary>
    public string Reason { get; init; } = "";
}

/// <summary>Who did what, and when.</summary>
/// <param name="Time">By the site's clock.</param>
/// <param name="Order">Who, and why.</param>
/// <param name="Action">A word for programs, such as <c>mode.set</c>.</param>
/// <param name="Subject">What it was done to.</param>
/// <param name="Detail">For people.</param>
public sealed record AuditEntry(DateTimeOffset Time, Order Order, string Action, string Subject, string Detail)
{
    public const string SetpointAction = "setpoint.write";

    /// <summary>Rises from entry to entry. The journal gives it.</summary>
    public long Id { get; init; }

    /// <summary>The run that made the setpoint or the plan, or that was started or cancelled.</summary>
    public long? RunId { get; init; }
}

public enum Refusal
{
    Invalid,
    NotFound,

    /// <summary>It makes no sense as things stand.</summary>
    NotNow,
    AlreadyExists,
}

/// <summary>A command was not carried out, and nothing has changed.</summary>
public sealed class RefusedException(Refusal refusal, string message, string field = "") : Exception(message)
{
    public Refusal Refusal { get; } = refusal;

    /// <summary>Of an invalid command. The message goes on from its name.</summary>
    public string Field { get; } = field;

    public static RefusedException NotFound(string what) => new(Refusal.NotFound, $"There is no {what}.");

    public static RefusedException NotNow(string why) => new(Refusal.NotNow, why);

    public static void Require([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool holds, string field, string otherwise)
    {
        if (!holds)
        {
            throw new RefusedException(Refusal.Invalid, otherwise, field);
        }
    }
}
