using System.CommandLine;
using System.Globalization;
using GridOps.Benchmarks;
using GridOps.Benchmarks.Bats;
using GridOps.Benchmarks.ControlRoom;
using GridOps.Benchmarks.Production;
using GridOps.Benchmarks.Recording;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
var root = new RootCommand("The figures of docs/benchmarks.md. Run it in Release, on a quiet machine.")
{
    LoopBenchmark.Create(),
    IngestBenchmark.Create(),
    ModbusBenchmark.Create(),
    ControlRoomBenchmark.Create(),
    HistorianBenchmark.Create(),
    PglibBenchmark.Create(),
    CommitmentBenchmarks.Kazarlis(),
    CommitmentBenchmarks.Network(),
    CommitmentBenchmarks.Scaling(),
    ReplanBenchmark.Create(),
    NetworkBenchmarks.PowerFlow(),
    NetworkBenchmarks.VoltVar(),
    ForecastBenchmarks.Forecast(),
    ForecastBenchmarks.Measured(),
    ImportBenchmark.Create(),
    ForecastBenchmarks.Backtest(),
    SavingBenchmark.Create(),
    BatBenchmark.Create(),
    StudyBenchmarks.Siting(),
    StudyBenchmarks.VirtualPlant(),
    FailureBenchmarks.Kills(),
    FailureBenchmarks.Failover(),
    FaultBenchmarks.Campaigns(),
    FaultBenchmarks.QuietWeek(),
    RetentionBenchmark.Create(),
    RecordCommand.Create(),
};
return await root.Parse(args).InvokeAsync();
