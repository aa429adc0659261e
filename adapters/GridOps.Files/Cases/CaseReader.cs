using GridOps.Domain.Forecasts;
using GridOps.Domain.Networks;
using GridOps.Domain.Plans;
using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Files.Matpower;
using GridOps.Operations.Ports;

namespace GridOps.Files.Cases;

/// <summary>The commands' own readers, for files that were sent.</summary>
public sealed class CaseReader : ICaseReader
{
    public PowerFlowCase PowerFlowCase(IReadOnlyList<SuppliedFile> files) => MatpowerFile.Read(First(files));

    public VoltVarStudy VoltVarStudy(IReadOnlyList<SuppliedFile> files) => VoltVarFile.Read(First(files));

    public DispatchProblem DispatchProblem(IReadOnlyList<SuppliedFile> files) => DispatchCase.Read(First(files));

    public StorageStudy StorageStudy(IReadOnlyList<SuppliedFile> files) => StorageFile.Read(First(files));

    public VirtualPlantStudy VirtualPlantStudy(IReadOnlyList<SuppliedFile> files) => VirtualPlantFile.Read(First(files));

    public CommitmentProblem CommitmentProblem(IReadOnlyList<SuppliedFile> files, string? network) =>
        network is null
            ? CommitmentCase.Read(First(files))
            : CommitmentCase.OnNetwork(CommitmentCase.Read(First(files)), First(files).Named(network));

    public ProfileSet Profiles(IReadOnlyList<SuppliedFile> files, Site site) =>
        ProfilesFile.Read([First(files)], ProfilesFile.RequestFor(site));

    private static Document First(IReadOnlyList<SuppliedFile> files) => new(files[0].Name, files);
}
