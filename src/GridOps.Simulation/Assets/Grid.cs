using GridOps.Domain.Assets;
using GridOps.Domain.Signals;

namespace GridOps.Simulation.Assets;

internal sealed class SimulatedGrid(GridConnection grid) : SimulatedAsset(grid)
{
    public override Source Physics(Surroundings surroundings) => new GridSource(grid, surroundings.Site.TimeZone);
}

internal sealed class GridSource(GridConnection grid, TimeZoneInfo zone) : Source(grid)
{
    public override void Prepare(Func<Quantity, double> command, DateTimeOffset now, TimeSpan step)
    {
        base.Prepare(command, now, step);
        (MinMw, MaxMw) = grid.OnlineRange;
    }

    public override Account Settle(Account account, DateTimeOffset now, TimeSpan step)
    {
        var price = (PowerMw > 0 ? grid.BuyPrice : grid.SellPrice).PerMwhAt(now - (step / 2), zone);
        return account with { Cost = account.Cost + (step.TotalHours * price * PowerMw) };
    }
}
