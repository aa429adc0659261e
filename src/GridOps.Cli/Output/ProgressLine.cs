namespace GridOps.Cli.Output;

/// <summary>Progress of long work on standard error: a bar redrawn in place on a screen, and elsewhere a line now and then.</summary>
internal sealed class ProgressLine(Terminal terminal) : IDisposable
{
    private const int Width = 20;

    private readonly bool _isScreen = terminal.Screen is not null && !Console.IsErrorRedirected;
    private long _shownAt = TimeProvider.System.GetTimestamp();

    /// <summary>The bar is gone again when the work returns.</summary>
    public static T During<T>(Terminal terminal, Func<ProgressLine, T> work)
    {
        using var progress = new ProgressLine(terminal);
        return work(progress);
    }

    public void Show(double share) => Show(share, () => Invariant($"{100 * share:0}% done"));

    /// <summary>Shows nothing of work that is over in a moment.</summary>
    public void Show(double share, Func<string> text)
    {
        if (TimeProvider.System.GetElapsedTime(_shownAt).TotalSeconds > (_isScreen ? 0.2 : 2))
        {
            var filled = (int)(Width * Math.Clamp(share, 0, 1));
            terminal.Error.Write(_isScreen ? $"\r{new string('█', filled)}{new string('░', Width - filled)} {text()}\e[K" : $"{text()}\n");
            _shownAt = TimeProvider.System.GetTimestamp();
        }
    }

    public void Dispose() => terminal.Error.Write(_isScreen ? "\r\e[K" : "");
}
