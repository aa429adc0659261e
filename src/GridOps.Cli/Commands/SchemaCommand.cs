using System.CommandLine;

namespace GridOps.Cli.Commands;

internal static class SchemaCommand
{
    public static Command Create() =>
        new Command("schema", "Print the JSON Schema of the site file, by which editors complete and check it.").Doing(
            async (args, _, cancellation) =>
            {
                await args.InvocationConfiguration.Output.WriteAsync(Sites.Schema().AsMemory(), cancellation);
                return ExitCode.Result;
            }
        );
}
