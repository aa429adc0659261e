using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;

namespace GridOps.Operations.Ports;

/// <summary>A file that a caller sent.</summary>
public sealed record SuppliedFile(string Name, ReadOnlyMemory<byte> Content);

/// <summary>
/// Reads a case from the first of some files. It may name the others, and nothing on this machine. Each method throws an
/// <see cref="IOException"/> with the places and causes of what is wrong.
/// </summary>
public interface ICaseReader
{
    PowerFlowCase PowerFlowCase(IReadOnlyList<SuppliedFile> files);

    VoltVarStudy VoltVarStudy(IReadOnlyList<SuppliedFile> files);

    /// <summary>Its demand is NaN where the file gives none.</summary>
    DispatchProblem DispatchProblem(IReadOnlyList<SuppliedFile> files);

    /// <summary>For a case that names no buses, the network is the name of a MATPOWER case among the files.</summary>
    CommitmentProblem CommitmentProblem(IReadOnlyList<SuppliedFile> files, string? network);

    ProfileSet Profiles(IReadOnlyList<SuppliedFile> files, Site site);

    StorageStudy StorageStudy(IReadOnlyList<SuppliedFile> files);

    VirtualPlantStudy VirtualPlantStudy(IReadOnlyList<SuppliedFile> files);
}
