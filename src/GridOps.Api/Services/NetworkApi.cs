using Google.Protobuf.WellKnownTypes;
using GridOps.Api.Access;
using GridOps.Api.Calls;
using GridOps.Api.Messages;
using GridOps.Api.Studying;
using GridOps.Domain.Networks;
using GridOps.Domain.Sites;
using GridOps.Operations;
using GridOps.Operations.Access;
using GridOps.Operations.Ports;
using GridOps.Operations.Queries;
using GridOps.Planning.PowerFlow;
using Grpc.Core;

namespace GridOps.Api.Services;

[Needs(Role.Operator)]
internal sealed class NetworkApi(PlantQueries plant, ICaseReader cases, StudyDesk desk) : V1.NetworkService.NetworkServiceBase
{
    public override Task<V1.SolvePowerFlowResponse> SolvePowerFlow(V1.SolvePowerFlowRequest request, ServerCallContext context) =>
        desk.RunAsync(
            _ =>
            {
                if (request.Files.Count > 0)
                {
                    return new()
                    {
                        Flow = ToMessage(PowerFlowSolver.Solve(StudyDesk.Read(request.Files, cases.PowerFlowCase), request.EnforceQLimits)),
                    };
                }

                var (site, point, time) = Live();
                return new V1.SolvePowerFlowResponse { Flow = ToMessage(Feeder.Report(site, point)), StateTime = time };
            },
            context
        );

    public override Task<V1.OptimiseVoltVarResponse> OptimiseVoltVar(V1.OptimiseVoltVarRequest request, ServerCallContext context) =>
        desk.RunAsync(
            cancellation =>
            {
                RequestFaults.RequireNow(System.Enum.IsDefined(request.Objective), "objective", "is not a known objective");
                var live = request.Files.Count == 0 ? Live() : default;
                var study = live.Time is null ? StudyDesk.Read(request.Files, cases.VoltVarStudy) : Feeder.StudyOf(live.Site, live.Point);
                study = study with { Objective = request.Objective.As<VoltVarObjective>() ?? study.Objective };
                var result = Studies.VoltVar(study, StudyDesk.Bats(request.Bats, Studies.VoltVarEvaluations), cancellation);
                var response = new V1.OptimiseVoltVarResponse
                {
                    Feasible = result.IsFeasible,
                    Flow = ToMessage(result.Flow),
                    ReactiveMvar = { result.ReactiveMvar.ToDictionary() },
                    Positions = { result.Positions.ToDictionary() },
                    ViolatedBuses = { result.ViolatedBuses.Select(bus => bus.Id) },
                    OverloadedBranches = { result.OverloadedBranches.Select(ToMessage) },
                    StateTime = live.Time,
                };
                if (result.Satisfaction is { } satisfaction)
                {
                    response.Satisfaction = satisfaction;
                }

                return response;
            },
            context
        );

    private static V1.PowerFlow ToMessage(PowerFlowResult flow) =>
        new()
        {
            Converged = flow.Fault is null,
            Fault = flow.Fault ?? "",
            LossMw = flow.LossMw,
            StabilityIndex = flow.StabilityIndex,
            Buses =
            {
                flow.Buses.Select(bus => new V1.BusFlow
                {
                    Id = bus.Id,
                    Energised = bus.IsEnergised,
                    VmPu = bus.VmPu,
                    VaDeg = bus.VaDeg,
                    NetMw = bus.Net.Mw,
                    NetMvar = bus.Net.Mvar,
                }),
            },
            Branches = { flow.Branches.Select(ToMessage) },
            LimitedBuses = { flow.LimitedBuses },
        };

    private static V1.BranchFlow ToMessage(BranchFlow branch)
    {
        var message = new V1.BranchFlow
        {
            FromBus = branch.FromBus,
            ToBus = branch.ToBus,
            Energised = branch.IsEnergised,
            FromMw = branch.From.Mw,
            FromMvar = branch.From.Mvar,
            ToMw = branch.To.Mw,
            ToMvar = branch.To.Mvar,
            StabilityIndex = branch.StabilityIndex,
        };
        if (branch.Loading is { } loading)
        {
            message.Loading = loading;
        }

        return message;
    }

    private (Site Site, OperatingPoint Point, Timestamp? Time) Live() =>
        plant.Observed is { Flow: { } flow } observed
        && plant.Now - observed.State.Time <= plant.Site.Cadences.RealTime + plant.Site.Cadences.MaxDataAge
            ? (observed.Site, flow.Point, observed.State.Time.ToTimestamp())
            : throw new RpcException(
                new Status(
                    StatusCode.FailedPrecondition,
                    "There is no live power flow: a source's measurements are missing, or no source holds the voltage."
                )
            );
}
