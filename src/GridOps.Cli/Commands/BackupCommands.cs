using System.CommandLine;
using GridOps.Cli.Output;
using GridOps.Persistence;
using GridOps.Persistence.Backups;

namespace GridOps.Cli.Commands;

internal static class BackupCommands
{
    public static Command Write()
    {
        var (journal, file) = (new JournalOptions(), new Argument<string>("FILE") { Description = "The backup to write. It must be new." });
        return journal
            .AddTo(new Command("backup", "Copy a site's journal to one file, while the service runs.") { file })
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    var path = args.GetRequiredValue(file);
                    if (path == "" || Path.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
                    {
                        throw new UsageException(
                            $"FILE: '{path}' {(Path.Exists(path) ? "exists already" : "is not in a folder that exists")}. Nothing was changed."
                        );
                    }

                    await Backup.WriteAsync(journal.Location(args), path, cancellation);
                    var written = new FileInfo(path);
                    return terminal.Show(new { file = written.FullName, bytes = written.Length }, console =>
                        console.Say(
                            Invariant($"Wrote {path}, {written.Length / 1e6:0.0} MB. The site file and its certificates are not in it.")
                        )
                    );
                }
            );
    }

    public static Command Restore()
    {
        var (journal, file) = (new JournalOptions(), new Argument<string>("FILE") { Description = "A backup." });
        var replace = new Option<bool>("--replace") { Description = "Put an existing SQLite journal aside, under another name." };
        return journal
            .AddTo(
                new Command("restore", "Make a backup a site's journal, in SQLite or PostgreSQL, while the service is stopped.")
                {
                    file,
                    replace,
                }
            )
            .Doing(
                async (args, terminal, cancellation) =>
                {
                    var (path, location) = (args.GetRequiredValue(file), journal.Location(args));
                    if (!File.Exists(path))
                    {
                        throw new UsageException($"FILE: there is no file {path}.");
                    }

                    if (!SqlJournal.IsUrl(location) && File.Exists(location) && !args.GetValue(replace))
                    {
                        throw new UsageException($"There is a journal at {location}. Add --replace to put it aside. Nothing was changed.");
                    }

                    var (replaced, held) = await Backup.RestoreAsync(path, location, cancellation);
                    return terminal.Show(
                        new
                        {
                            journal = location,
                            replaced,
                            held,
                        },
                        console =>
                            console.Say(
                                $"Restored {location}.{(replaced is null ? "" : $" The former journal is now {replaced}.")}\n"
                                    + "The mode, overrides and tokens are as they were at the backup. Revoke again any token that was revoked since."
                                    + (
                                        held
                                            ? "\nThe setpoints are on hold. Nothing is written to the plant until an operator releases that."
                                            : ""
                                    )
                            )
                    );
                }
            );
    }
}
