using Google.Protobuf;
using GridOps.Api.Messages;
using GridOps.Domain.Studies;
using GridOps.Operations;
using GridOps.Operations.Ports;

namespace GridOps.Api.Studying;

/// <summary>The two studies of what to build, from request to result.</summary>
internal sealed class SitingStudies(ICaseReader cases, IReportWriter reports)
{
    public V1.StorageStudyResult Storage(V1.SiteStorageRequest request, Action<double> progress, CancellationToken cancellation)
    {
        var study = StudyDesk.Read(request.Files, cases.StorageStudy);
        var result = Studies.Storage(study, request.Seed, progress, cancellation);
        var message = ToMessage(study, result);
        if (request.WithReport && result.Fault is null)
        {
            message.Report.AddRange(Files(reports.Of(study, result)).Append(FileOf("storage.yaml", reports.SiteAssets(study, result))));
        }

        return message;
    }

    public V1.VirtualPlantResult VirtualPlant(V1.BuildVirtualPlantRequest request, Action<double> progress, CancellationToken cancellation)
    {
        var study = StudyDesk.Read(request.Files, cases.VirtualPlantStudy);
        var result = Studies.VirtualPlant(study, request.Seed, progress, cancellation);
        var message = ToMessage(result);
        message.Report.AddRange(request.WithReport && result.Fault is null ? Files(reports.Of(study, result)) : []);
        return message;
    }

    internal static IEnumerable<V1.File> Files(Report report) =>
        report.Tables.Select(table => FileOf(table.Key, table.Value)).Prepend(FileOf("report.html", report.Html));

    private static V1.File FileOf(string name, string text) => new() { Name = name, Content = ByteString.CopyFromUtf8(text) };

    private static V1.StorageStudyResult ToMessage(StorageStudy study, StorageResult result)
    {
        var scenarios = result.Scenarios.Select(each => new V1.SitingScenario
        {
            Name = each.Name,
            LossMwh = each.LossMwh,
            Deviation = each.Deviation,
            LossCost = each.LossCost,
            DeviationCost = each.DeviationCost,
            AssetCost = each.AssetCost,
            Earnings = each.Earnings,
            Violations = { each.Violations },
        });
        var front = result.Front.Select(plan => new V1.SitingPlan
        {
            Objectives = { plan.Objectives },
            Score = plan.Score,
            Sites = { Sites(plan) },
        });
        return new()
        {
            Fault = result.Fault ?? "",
            Front = { front },
            Chosen = result.Chosen,
            Weights = { result.Weights },
            Scenarios = { scenarios },
        };

        IEnumerable<V1.StorageSite> Sites(StoragePlan plan) =>
            study
                .Candidates.Zip(plan.Modules)
                .Where(site => site.Second > 0)
                .Select(site => new V1.StorageSite
                {
                    Bus = site.First.Bus,
                    CapacityMwh = site.Second * study.Module.CapacityMwh,
                    PowerMw = site.Second * study.Module.MaxDischargeMw,
                });
    }

    private static V1.VirtualPlantResult ToMessage(VirtualPlantResult result) =>
        new()
        {
            Fault = result.Fault ?? "",
            Blocking = { result.Blocking.Select(constraint => constraint.To<V1.PlantConstraint>()) },
            Front = { result.Front.Select(ToMessage) },
            Chosen = result.Chosen,
            Weights = { result.Weights },
            Exact = result.IsExact,
            Areas =
            {
                result.Areas.Select(area => new V1.DecisionArea
                {
                    Number = area.Number,
                    Zone = area.Zone.Name,
                    Resources = { area.Resources.Select(each => each.Name) },
                }),
            },
            OutputMw = { result.OutputMw },
        };

    private static V1.PlantSelection ToMessage(Selection member)
    {
        var areas = member.Choices.ToLookup(choice => choice.Group, choice => choice.Area);
        return new()
        {
            Objectives = { member.Objectives },
            Score = member.Score,
            GenerationAreas = { areas[ResourceGroup.Generation] },
            StorageAreas = { areas[ResourceGroup.Storage] },
            ResponseAreas = { areas[ResourceGroup.Response] },
        };
    }
}
