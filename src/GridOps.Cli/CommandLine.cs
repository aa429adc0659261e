using System.CommandLine;
using System.CommandLine.Parsing;
using GridOps.Cli.Commands;
using GridOps.Cli.Output;
using GridOps.Files;
using GridOps.OpcUa;

namespace GridOps.Cli;

internal enum ExitCode
{
    Result,
    NoResult,
    BadInput,
}

/// <summary>An argument or option is wrong. The message names it.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>The commands, and the contract that they share: exit codes, <c>--json</c>, and never a stack trace.</summary>
internal static class CommandLine
{
    private const string JsonFlag = "--json";

    public static async Task<int> RunAsync(string[] args, TextWriter output, TextWriter error, CancellationToken cancellation)
    {
        var root = new RootCommand("Plans and dispatches island grids, microgrids and generating fleets over OPC UA and Modbus.")
        {
            DemoCommand.Create(),
            InitCommand.Create(),
            SchemaCommand.Create(),
            CheckCommand.Create(),
            TryCommand.Create(),
            SimulateCommand.Create(),
            ServeCommand.Create(),
            AccessCommands.Create(),
            InspectCommand.Create(),
            ReportCommand.Create(),
            ImportHistoryCommand.Create(),
            BackupCommands.Write(),
            BackupCommands.Restore(),
            BacktestCommand.Create(),
            CommitCommand.Create(),
            DispatchCommand.Create(),
            NetworkCommands.PowerFlow(),
            NetworkCommands.VoltVar(),
            SiteStorageCommand.Create(),
            BuildVppCommand.Create(),
            new Command("opcua", "Look at an OPC UA server, and manage certificates.")
            {
                OpcUaCommands.Browse(),
                OpcUaCommands.Read(),
                CertificateCommands.List(),
                CertificateCommands.Trust(),
            },
            new Command("modbus", "Look at a Modbus server.") { ScanCommand.Create() },
            new Option<bool>(JsonFlag) { Description = "Print one JSON object. Progress and logs go to standard error.", Recursive = true },
        };

        NumberOptions.Apply(root);

        // Without this, an argument that begins with @ would be read as the name of a file of arguments.
        var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            var command = string.Join(' ', Path(parsed.CommandResult).Reverse().Skip(1).Prepend("gridops"));
            var message = string.Join('\n', parsed.Errors.Select(each => each.Message).Append($"See {command} --help."));
            return (int)new Terminal(output, error, args.Contains(JsonFlag)).Fail(ExitCode.BadInput, message);
        }

        var configuration = new InvocationConfiguration
        {
            Output = output,
            Error = error,
            ProcessTerminationTimeout = TimeSpan.FromSeconds(30),
        };
        return await parsed.InvokeAsync(configuration, cancellation);
    }

    /// <summary>Gives a command its work, inside the contract.</summary>
    public static Command Doing(this Command command, Func<ParseResult, Terminal, CancellationToken, Task<ExitCode>> work)
    {
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var terminal = new Terminal(
                    parsed.InvocationConfiguration.Output,
                    parsed.InvocationConfiguration.Error,
                    parsed.GetValue<bool>(JsonFlag)
                );
                try
                {
                    return (int)await work(parsed, terminal, cancellation);
                }
                catch (Exception error)
                {
                    var isBadInput =
                        error is BadInputException or UsageException or UaException { Status: StatusCode.BadConfigurationError };
                    var message =
                        error is OperationCanceledException && cancellation.IsCancellationRequested ? "Interrupted." : error.Message;
                    return (int)
                        terminal.Fail(isBadInput ? ExitCode.BadInput : ExitCode.NoResult, message, (error as BadInputException)?.Errors);
                }
            }
        );
        return command;
    }

    private static IEnumerable<string> Path(CommandResult? result)
    {
        for (; result is not null; result = result.Parent as CommandResult)
        {
            yield return result.Command.Name;
        }
    }
}
