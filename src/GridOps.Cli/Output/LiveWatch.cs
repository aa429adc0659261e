using GridOps.Domain.Sites;
using GridOps.Operations.Commissioning;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace GridOps.Cli.Output;

/// <summary>
/// <c>check --watch</c>. On a screen the values are redrawn each second. Elsewhere a line on the balance goes to standard error, and the
/// values come at the end.
/// </summary>
internal sealed class LiveWatch(Site site, FieldVisit field)
{
    private readonly BalanceStudy _balance = new(site);

    public static async Task<ExitCode> RunAsync(Site site, Terminal terminal, double? seconds, CancellationToken cancellation)
    {
        if (site.Servers.All(server => server.IsGateway))
        {
            throw new UsageException("--watch: the site has no server to read. A gateway's values are on the page once the service runs.");
        }

        await using var field = new FieldVisit(site, Sites.LinkTo(site, TimeProvider.System));
        await field.Settled;
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        ending.CancelAfter(seconds is { } length ? TimeSpan.FromSeconds(length) : Timeout.InfiniteTimeSpan);
        var watch = new LiveWatch(site, field);
        if (terminal.Screen is { } screen)
        {
            await screen
                .Live(new Text(""))
                .AutoClear(true)
                .StartAsync(live => watch.SampleAsync(() => live.UpdateTarget(watch.Draw()), ending.Token));
        }
        else
        {
            await watch.SampleAsync(() => terminal.Note(watch.Verdict()), ending.Token);
        }

        var isSound = field.Faults.Count == 0 && (watch._balance.Closes || watch._balance.Lacking.Count > 0);
        return terminal.Show(watch.ToJson(), console => console.Write(watch.Draw()), isSound ? ExitCode.Result : ExitCode.NoResult);
    }

    private async Task SampleAsync(Action show, CancellationToken ending)
    {
        do
        {
            _balance.Add(field.GoodValues);
            show();
            await Task.Delay(TimeSpan.FromSeconds(1), ending).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        } while (!ending.IsCancellationRequested);
    }

    private string Verdict()
    {
        if (_balance.Lacking.Count > 0)
        {
            return $"The balance cannot be made, since there is no good power reading of {string.Join(", ", _balance.Lacking.Take(10))}.";
        }

        var sums = $"{site.Display.Power(_balance.SupplyMw)} is given and {site.Display.Power(_balance.DemandMw)} is taken.";
        var hints = _balance.Hints().Select(hint => $"{hint.Signal} had {hint.Advice}").ToList();
        return _balance.Closes ? $"{sums} The balance closes."
            : hints.Count > 0 ? $"{sums} The balance would close if {string.Join(", or if ", hints)}."
            : $"{sums} No single sign or scale closes that. Look for two wrong tags, or for a load or a source that the site file lacks.";
    }

    private Rows Draw()
    {
        var readings = field.Readings;
        var rows =
            from signal in site.Tags.Select(tag => tag.Signal)
            where readings.ContainsKey(signal)
            let sample = readings[signal].Sample
            select new[]
            {
                signal.Asset,
                Wording.Name(signal.Quantity),
                site.Words.Of(signal.Quantity, sample.Value),
                Wording.Of(sample.Quality),
            };
        var lines = field.Faults.Select(alarm => $"{alarm.Subject}: {alarm.LatestMessage ?? alarm.Message}").Append(Verdict());
        return new Rows([
            Tables.Of(rows, "Asset", "Signal", ">Value", "Quality"),
            .. lines.Select(IRenderable (line) => new Text(Terminal.Printable(line))),
        ]);
    }

    private object ToJson() =>
        new
        {
            site = site.Name,
            values = field.Readings.Values.Select(each => new
            {
                signal = $"{each.Sample.Signal}",
                each.Sample.Value,
                quality = Wording.Of(each.Sample.Quality),
            }),
            faults = field.Faults.Select(alarm => new { alarm.Subject, message = alarm.LatestMessage ?? alarm.Message }),
            balance = new
            {
                _balance.Closes,
                _balance.SupplyMw,
                _balance.DemandMw,
                _balance.Lacking,
                hints = _balance.Hints().Select(hint => new { signal = $"{hint.Signal}", hint.Factor }),
            },
        };
}
