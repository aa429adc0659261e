using GridOps.Domain.Sites;
using GridOps.Domain.Studies;
using GridOps.Operations.Ports;

namespace GridOps.Files.Reports;

public sealed class ReportWriter : IReportWriter
{
    public Report Of(StorageStudy study, StorageResult result) => new StorageReport(study, result).Write();

    public Report Of(VirtualPlantStudy study, VirtualPlantResult result) => new VirtualPlantReport(study, result).Write();

    public Report Of(Site site, BacktestResult result) => new BacktestReport(site, result).Write();

    public string Csv(IEnumerable<object?[]> rows) => Table.ToCsv(rows);

    public string SiteAssets(StorageStudy study, StorageResult result) =>
        "storage:\n"
        + string.Concat(
            from site in study.Candidates.Zip(result.Front[result.Chosen].Modules, (candidate, count) => (candidate.Bus, Count: count))
            where site.Count > 0
            let module = study.Module
            select Invariant(
                $"""
                  storage-{site.Bus}:
                    bus: {site.Bus}
                    capacity_mwh: {site.Count * module.CapacityMwh:0.#########}
                    max_charge_mw: {site.Count * module.MaxChargeMw:0.#########}
                    max_discharge_mw: {site.Count * module.MaxDischargeMw:0.#########}
                    charge_efficiency: {module.ChargeEfficiency}
                    discharge_efficiency: {module.DischargeEfficiency}
                    min_soc: {module.MinSoc}
                    max_soc: {module.MaxSoc}

                """
            )
        );
}
