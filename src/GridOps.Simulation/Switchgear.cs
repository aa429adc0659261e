using GridOps.Domain.Sites;

namespace GridOps.Simulation;

/// <summary>The simulated switches and the grid's breaker.</summary>
internal sealed class Switchgear(Site site)
{
    private readonly HashSet<string> _open = [.. site.NormallyOpen()];
    private readonly Dictionary<string, DateTimeOffset> _restoreAt = [];
    private (Site From, double Factor, Site Site)? _scaled;

    public Site Energised { get; private set; } = site.Energised([.. site.NormallyOpen()]);

    /// <summary>The fed part, with the impedance of every line times a factor.</summary>
    public Site WithLinesScaled(double factor)
    {
        if (factor != 1 && !(_scaled is { } known && known.Factor == factor && ReferenceEquals(known.From, Energised)))
        {
            var lines = Energised.Network.Branches.Select(line =>
                line with
                {
                    ResistancePu = factor * line.ResistancePu,
                    ReactancePu = factor * line.ReactancePu,
                }
            );
            _scaled = (Energised, factor, Energised with { Network = Energised.Network with { Branches = [.. lines] } });
        }

        return factor == 1 ? Energised : _scaled.GetValueOrDefault().Site;
    }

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
