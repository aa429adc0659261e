using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;

namespace GridOps.Cli.Commands;

internal static class InitCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR") { Description = "The folder to make the site in." };
        var sample = new Option<string>("--sample") { Description = "What to start from.", DefaultValueFactory = _ => "one-bus" };
        sample.AcceptOnlyFromAmong("one-bus", "island", "factory");
        return new Command("init", "Write a site file to start from, and make its first token.") { folder, sample }.Doing(
            async (args, terminal, _) =>
            {
                var path = Path.Combine(args.GetRequiredValue(folder), Sites.FileName);
                if (
                    File.Exists(path)
                    || File.Exists(Path.Combine(args.GetRequiredValue(folder), JournalOptions.FileName))
                    || File.Exists(args.GetRequiredValue(folder))
                    || args.GetRequiredValue(folder) == ""
                )
                {
                    throw new UsageException(
                        $"DIR must name a folder with no {Sites.FileName} or {JournalOptions.FileName} in it. Nothing was changed."
                    );
                }

                var written = Sites.WriteSample(args.GetRequiredValue(sample), args.GetRequiredValue(folder));
                var token = await AccessCommands.WithKeysAsync(JournalOptions.Beside(written), keys =>
                    keys.CreateTokenAsync(Order.CommandLine, "admin", Role.Admin)
                );
                return terminal.Show(new { site = written, token }, console => console.Say(
                        $"""
                        Wrote {path}. In its folder, run:
                          gridops simulate {Sites.FileName}   a simulated plant, in a terminal of its own
                          gridops check {Sites.FileName}      reads every tag, and writes nothing
                          gridops serve {Sites.FileName}      the service, in advisory mode

                        The token of the user admin, for the page and the API. Keep it: it is not shown again.
                          {token}
                        """
                    ));
            }
        );
    }
}
