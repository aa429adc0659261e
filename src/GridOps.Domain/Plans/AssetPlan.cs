using GridOps.Domain.Assets;

namespace GridOps.Domain.Plans;

/// <summary>An asset's part in a <see cref="CommitmentProblem"/>.</summary>
internal interface IOffer
{
    Asset Asset { get; }

    /// <summary>That of the asset's <see cref="Asset.Machine"/>.</summary>
    UnitOffer? Machine => null;

    /// <summary>False for one that is disconnected throughout.</summary>
    bool IsConnected => true;

    /// <summary>What the asset holds at the start; null where it stores no energy.</summary>
    double? InitialMwh => null;

    /// <summary>The most that it could inject in a period.</summary>
    double MostMw(int t) => IsConnected && Asset.Sign > 0 ? Asset.OnlineRange.HighMw : 0;

    /// <summary>Whether it forms an island's grid in a period, whichever machines are on.</summary>
    bool FormsGridIn(int t) => false;

    IOffer AtBus(int bus);

    /// <summary>With the state of its machine or store taken from another.</summary>
    IOffer StartingFrom(PlantState state) => this;
}

/// <summary>An asset's part in a <see cref="Schedule"/>.</summary>
internal interface IAssetSchedule
{
    string Name { get; }

    /// <summary>As the asset's meter counts it.</summary>
    IReadOnlyList<double> PowerMw { get; }

    UnitSchedule? Machine => null;

    /// <summary>At the end of each period; null for an asset that stores no energy.</summary>
    IReadOnlyList<double>? StoredMwh => null;
}

/// <summary>
/// The offer of an <see cref="OtherAsset"/>. The name of its type is part of the stored form, as is that of its schedule.
/// </summary>
internal interface IOtherOffer : IOffer;

internal interface IOtherSchedule : IAssetSchedule;

/// <summary>An asset with what was asked of it and what was decided for it. Shared code goes by this, and never by the kind.</summary>
internal sealed record AssetPlan(IOffer Offer, IAssetSchedule Schedule)
{
    public Asset Asset { get; } = Offer.Asset;

    public double InjectionMw(int t) => Asset.Sign * Schedule.PowerMw[t];

    public bool IsOnline(int t) => Schedule.Machine?.On[t] ?? Offer.IsConnected;
}

/// <summary>One line of a schedule's cost.</summary>
/// <param name="Term">What it is paid for, such as fuel or starts.</param>
/// <param name="Asset">The asset that it is paid for.</param>
/// <param name="Amount">Over the whole horizon. Negative for an income.</param>
internal sealed record CostItem(string Term, string Asset, double Amount);
