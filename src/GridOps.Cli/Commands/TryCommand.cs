using System.CommandLine;
using System.Runtime.InteropServices;
using GridOps.Cli.Output;
using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Sites;
using GridOps.Operations.Assets;
using GridOps.Operations.Cluster;
using GridOps.Operations.Commands;
using GridOps.Operations.Commissioning;
using GridOps.Operations.Ports;
using GridOps.Persistence;

namespace GridOps.Cli.Commands;

internal sealed class TryCommand
{
    private const string ServiceRuns = "A service leads this site, and only one may write to the plant. Stop it first, or use an override.";

    private readonly JournalOptions _journal = new();
    private readonly Argument<string> _asset = new("ASSET") { Description = "One that takes a power setpoint or limit." };
    private readonly Option<double?> _step = new("--step-kw") { Description = "Up to 20% of its rating. Default: 5%.", HelpName = "N" };
    private readonly Option<double?> _seconds = new("--seconds")
    {
        Description = "How long it may take to follow. Default: 30.",
        HelpName = "N",
    };
    private readonly Option<bool> _yes = new("--yes") { Description = "Do not ask first." };

    public static Command Create()
    {
        var own = new TryCommand();
        var command = new Command("try", "Make one small step of an asset's setpoint, put it back, and say how the device followed.")
        {
            own._asset,
            own._step,
            own._seconds,
            own._yes,
        };
        return own._journal.AddTo(command).Doing(own.RunAsync);
    }

    /// <summary>With the asset's own tags and servers alone, so that nothing else can be written to.</summary>
    private static Site Narrowed(Site site, Asset asset)
    {
        var tags = site
            .Tags.Where(tag =>
                tag.Signal.Asset == asset.Name && (!tag.Signal.Quantity.IsSetpoint() || tag.Signal.Quantity == asset.PowerSetpoint)
            )
            .ToList();
        var watchdogs = site.Watchdogs.Where(each => each.Asset == asset.Name).ToList();
        var servers = site
            .Servers.Where(server => tags.Exists(tag => tag.Server == server.Name) || watchdogs.Exists(each => each.Server == server.Name))
            .ToList();
        if (
            !tags.Exists(tag => tag.Signal.Quantity == asset.PowerSetpoint)
            || !tags.Exists(tag => tag.Signal.Quantity == Quantity.PowerMw)
            || servers.Exists(server => server.IsGateway)
        )
        {
            throw new UsageException($"ASSET: {asset.Name} needs tags for its power and its setpoint, on an OPC UA or Modbus server.");
        }

        return site with { Servers = servers, Tags = tags, Watchdogs = watchdogs };
    }

    private static async Task RequireFreeAsync(SqlJournal journal, Asset asset)
    {
        var directives = await journal.Control.FindDirectivesAsync() ?? new Directives();
        var now = TimeProvider.System.GetUtcNow();
        if (directives.Hold is { } hold)
        {
            throw RefusedException.NotNow($"Nothing was written, since {hold.By} has put the setpoints on hold.");
        }

        if (directives.Outages.Any(each => each.Asset == asset.Name && each.From <= now && each.Until > now))
        {
            throw RefusedException.NotNow($"Nothing was written, since {asset.Name} is booked out.");
        }
    }

    private static async Task KeepAsync(ILeadership leadership, Lease lease, CancellationToken ending)
    {
        while (!ending.IsCancellationRequested)
        {
            await leadership.RenewAsync(lease).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(Node.Tick, ending).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await leadership.ResignAsync(lease).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static string InWords(Site site, TrialStep step, TrialResult result)
    {
        var name = step.Setpoint.Signal.Asset;
        var moved = $"{site.Words.Of(Quantity.PowerMw, result.MovedMw)} for a step of {site.Words.Of(Quantity.PowerMw, step.ChangeMw)}";
        var after = result.After is { } time ? Invariant($", within {time.TotalSeconds:0.0} s") : "";
        var verdict = result.Verdict switch
        {
            TrialVerdict.Followed => $"{name} followed, with the right sign: {moved}{after}.",
            TrialVerdict.OppositeSign =>
                $"{name} moved the WRONG WAY: {moved}{after}. Its setpoint or its meter needs the other sign. "
                    + "check --watch tests the meter's.",
            TrialVerdict.OtherSize =>
                $"{name} moved the right way, by the wrong amount: {moved}. Check the scales, its ramp and its limits.",
            TrialVerdict.NotFollowed =>
                $"{name} did not follow: {moved}. The write was {result.Write.Detail}. It may need remote mode, "
                    + "an enable step or a heartbeat.",
            TrialVerdict.Interrupted => $"The step of {name} was interrupted, so there is no verdict.",
            _ => $"{name} did not take the setpoint: {result.Write.Detail}.",
        };
        var back = site.Words.Of(Quantity.PowerMw, step.BackMw);
        return result.Verdict == TrialVerdict.NotWritten ? verdict
            : result.PutBack is { IsWritten: false } failure
                ? $"{verdict}\nIts setpoint could NOT be put back to {back}: {failure.Detail}. Do that at the device."
            : $"{verdict}\nIts setpoint is back at {back}{(result.IsBack ? "" : ", and its power has not been seen to return")}.";
    }

    private async Task<ExitCode> RunAsync(ParseResult args, Terminal terminal, CancellationToken cancellation)
    {
        var whole = Sites.Read(_journal.SitePath(args), terminal.Warn);
        var steppable = whole.Assets.Where(each => each.PowerSetpoint is not null && each.IsControlled(whole)).ToList();
        var asset = steppable.Find(each => each.Name == args.GetValue(_asset))
            ?? throw new UsageException($"ASSET: must be one of {string.Join(", ", steppable.Select(each => each.Name))}.");
        var site = Narrowed(whole, asset);
        var sizeMw = args.GetValue(_step) / 1000 ?? TrialStep.UsualShare * asset.RatedMw;
        var seconds = args.GetValue(_seconds) ?? 30;
        var mostMw = TrialStep.LargestShare * asset.RatedMw;
        if (!(sizeMw > 0 && sizeMw <= mostMw + 1e-12))
        {
            throw new UsageException(Invariant($"--step-kw: must be above 0 and at most {1000 * mostMw:0.###}."));
        }

        if (seconds is not (>= 1 and <= 600))
        {
            throw new UsageException("--seconds: must be from 1 to 600.");
        }

        using var journal = OpenJournal(args);
        var lease = await journal.Leadership.TryLeadAsync() ?? throw RefusedException.NotNow(ServiceRuns);
        using var ending = new CancellationTokenSource();
        var keeping = KeepAsync(journal.Leadership, lease, ending.Token);
        try
        {
            await RequireFreeAsync(journal, asset);
            await using var field = new FieldVisit(site, Sites.LinkTo(site, TimeProvider.System));
            await field.Settled;
            var step = await ConfirmedStepAsync(args, terminal, site, () => StepOfAsync(site, asset, sizeMw, field), cancellation);
            var result = await RunToItsEndAsync(new Trial(site, field, journal, lease), step, TimeSpan.FromSeconds(seconds), cancellation);
            var json = new
            {
                asset = asset.Name,
                verdict = Wording.Of(result.Verdict),
                setpointMw = step.Setpoint.Value,
                stepMw = step.ChangeMw,
                result.MovedMw,
                seconds = result.After?.TotalSeconds,
                putBack = result.PutBack?.IsWritten,
                putBackMw = step.BackMw,
            };
            var isGood = result is { Verdict: TrialVerdict.Followed, PutBack.IsWritten: true };
            return terminal.Show(json, console => console.Say(InWords(site, step, result)), isGood ? ExitCode.Result : ExitCode.NoResult);
        }
        finally
        {
            await ending.CancelAsync();
            await keeping;
        }
    }

    /// <summary>A terminal that is closed or cut off ends the step as Ctrl+C does.</summary>
    private static async Task<TrialResult> RunToItsEndAsync(Trial trial, TrialStep step, TimeSpan patience, CancellationToken cancellation)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, End);
        using var quit = PosixSignalRegistration.Create(PosixSignal.SIGQUIT, End);
        return await trial.RunAsync(step, patience, ending.Token);

        void End(PosixSignalContext signal)
        {
            signal.Cancel = true;
            ending.Cancel();
        }
    }

    private static async Task<TrialStep> StepOfAsync(Site site, Asset asset, double sizeMw, FieldVisit field)
    {
        var values = field.GoodValues;
        var setpoint = new Signal(asset.Name, asset.PowerSetpoint.GetValueOrDefault());
        var faults = field.Faults.Select(alarm => $"{alarm.Subject}: {alarm.Message}").ToList();
        return faults.Count > 0 || !values.ContainsKey(setpoint.Feedback())
            ? throw RefusedException.NotNow($"Nothing was written. {string.Join("; ", faults.DefaultIfEmpty("Its power cannot be read"))}.")
            : TrialStep.For(site, asset, sizeMw, values, await field.Router.InForceAsync(setpoint));
    }

    private SqlJournal OpenJournal(ParseResult args)
    {
        try
        {
            return SqlJournal.Open(_journal.Location(args));
        }
        catch (IOException error)
        {
            throw new IOException($"{error.Message}\nIf a service runs this site, stop it first, or use an override.", error);
        }
    }

    /// <summary>The plant may move while a person thinks, so the step is worked out again, and must still be much the same.</summary>
    private async Task<TrialStep> ConfirmedStepAsync(
        ParseResult args,
        Terminal terminal,
        Site site,
        Func<Task<TrialStep>> stepNow,
        CancellationToken cancellation
    )
    {
        var step = await stepNow();
        var signal = step.Setpoint.Signal;
        terminal.Note(
            $"The {Wording.Name(signal.Quantity)} of {signal.Asset} goes to {site.Words.Of(signal.Quantity, step.Setpoint.Value)}, "
                + "a step of "
                + $"{site.Words.Of(signal.Quantity, step.ChangeMw)}, and then back to {site.Words.Of(signal.Quantity, step.BackMw)}."
        );
        if (args.GetValue(_yes))
        {
            return step;
        }

        if (!terminal.CanAsk)
        {
            throw new UsageException("Nothing was written. There is no terminal to confirm at, so give --yes.");
        }

        terminal.Note("This moves real plant. Type yes to go on.");
        if (await Task.Run(Console.ReadLine, CancellationToken.None).WaitAsync(cancellation) != "yes")
        {
            throw RefusedException.NotNow("Nothing was written.");
        }

        var fresh = await stepNow();
        return Math.Abs(fresh.Setpoint.Value - step.Setpoint.Value) <= Math.Abs(step.ChangeMw)
            ? fresh
            : throw RefusedException.NotNow($"Nothing was written, since {signal.Asset} has moved meanwhile. Try again.");
    }
}
