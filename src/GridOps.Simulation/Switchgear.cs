using GridOps.Domain.Sites;

namespace GridOps.Simulation;

/// <summary>The simulated switches and the grid's breaker.</summary>
internal sealed class Switchgear(Site site)
{
    private readonly HashSet<string> _open = [.. site.NormallyOpen()];
    private readonly Dictionary<string, DateTimeOffset> _restoreAt = [];

    public Site Energised { get; private set; } = site.Energised([.. site.NormallyOpen()]);

    public bool Has(string name) => name == site.Grid?.Name || site.Switches.Any(each => each.Name == name);

    public bool IsClosed(string name) => !_open.Contains(name);

    /// <summary>Opens one that is closed, or closes one that is open, until a time.</summary>
    public void Throw(string name, DateTimeOffset until)
    {
        if (!_restoreAt.ContainsKey(name))
        {
            Toggle(name);
        }

        _restoreAt[name] = until;
    }

    public void RestoreWhatIsDue(DateTimeOffset now)
    {
        foreach (var (name, _) in _restoreAt.Where(each => each.Value <= now).ToList())
        {
            _restoreAt.Remove(name);
            Toggle(name);
        }
    }

    private void Toggle(string name)
    {
        _open.SymmetricExceptWith([name]);
        Energised = site.Energised(_open);
    }
}
