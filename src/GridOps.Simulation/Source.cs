using GridOps.Domain.Assets;
using GridOps.Domain.Signals;
using GridOps.Domain.Studies;
using GridOps.Simulation.Faults;

namespace GridOps.Simulation;

/// <summary>A simulated source of active power: where its own control puts it, and how far the frequency can push it from there.</summary>
internal abstract class Source(Asset asset)
{
    /// <summary>A tripped source is available again after this.</summary>
    public static readonly TimeSpan RepairTime = TimeSpan.FromHours(2);

    private DateTimeOffset _repairedAt;
    private double _givenMwh;
    private double _takenMwh;

    public Asset Asset { get; } = asset;

    public virtual bool IsOnline => IsAvailable;

    /// <summary>A source on its way out hands over the lead.</summary>
    public virtual bool IsLeaving => false;

    public double TargetMw { get; protected set; }

    public double MinMw { get; protected set; }

    public double MaxMw { get; protected set; }

    public double PowerMw { get; set; }

    public double ReactiveMvar { get; set; }

    /// <summary>The faults that hold in the step under way.</summary>
    public Conditions Conditions { get; set; }

    /// <summary>The most that it could give if it were online; 0 where it cannot be.</summary>
    public virtual double CapabilityMw => IsAvailable ? MaxMw : 0;

    /// <summary>Its part of the account's cost.</summary>
    public Dictionary<BillItem, double> Bill { get; } = [];

    public virtual AssetTotals Totals => new(Asset.Name, _givenMwh, _takenMwh);

    /// <summary>What the weather has offered it so far.</summary>
    public double OfferedMwh { get; protected set; }

    protected bool IsAvailable { get; private set; } = true;

    public virtual void Trip(DateTimeOffset now) => (IsAvailable, _repairedAt) = (false, now + RepairTime);

    /// <summary>Its protection keeps it off while its section is dead.</summary>
    public void CutOff(DateTimeOffset now)
    {
        var repairedAt = _repairedAt;
        Trip(now);
        _repairedAt = repairedAt > now ? repairedAt : now.AddTicks(1);
    }

    /// <summary>Sets what a store holds, as a share of its capacity.</summary>
    public virtual void StartWith(double soc) { }

    /// <summary>Sets the target and the range for a step that ends at <paramref name="now"/>.</summary>
    public virtual void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step) => IsAvailable |= now >= _repairedAt;

    /// <summary>Takes the consequences of the step's output, and enters them in the account.</summary>
    public abstract Account Settle(Account account, DateTimeOffset now, TimeSpan step);

    public virtual double Measure(Quantity quantity) =>
        quantity switch
        {
            Quantity.Available => IsAvailable ? 1 : 0,
            Quantity.ReactiveMvar => ReactiveMvar,
            _ => PowerMw,
        };

    public void Count(TimeSpan step)
    {
        _givenMwh += step.TotalHours * Math.Max(0, PowerMw);
        _takenMwh += step.TotalHours * Math.Max(0, -PowerMw);
    }

    protected Account Charge(Account account, BillItem item, double amount)
    {
        if (amount == 0)
        {
            return account;
        }

        Bill[item] = Bill.GetValueOrDefault(item) + amount;
        return account with { Cost = account.Cost + amount };
    }
}
