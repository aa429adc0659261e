using System.Text;
using System.Text.RegularExpressions;

namespace GridOps.Files;

/// <summary>The one place where bytes become text, for every kind of input.</summary>
internal static partial class TextFile
{
    public const int MaxBytes = 64 << 20;

    private const int MaxLines = 2_000_000;
    private const int Windows1252 = 1252;

    /// <summary>With line ends as single line feeds.</summary>
    /// <param name="path">The file.</param>
    /// <param name="maxBytes">A larger file is refused.</param>
    /// <param name="holdsNames">Whether text that is not ASCII means something, so that its code page must be clear.</param>
    public static string Read(string path, int maxBytes = MaxBytes, bool holdsNames = false)
    {
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            var (bytes, block) = (new MemoryStream(), new byte[81_920]);
            // A pipe has no length to go by.
            for (RequireSize(path, file.CanSeek ? file.Length : 0, maxBytes); file.Read(block) is var count and > 0;)
            {
                bytes.Write(block, 0, count);
                RequireSize(path, bytes.Length, maxBytes);
            }

            return Decode(path, bytes.ToArray(), holdsNames);
        }
        catch (Exception error) when (error is (IOException and not BadInputException) or UnauthorizedAccessException or ArgumentException)
        {
            var cause =
                Directory.Exists(path) ? "it is a folder, not a file"
                : File.Exists(path) ? error.Message
                : "there is no such file";
            throw new BadInputException(path, null, cause);
        }
    }

    /// <summary>What is not Unicode is taken as Windows-1252. Keys and numbers are ASCII in every code page.</summary>
    public static string Decode(string path, byte[] bytes, bool holdsNames)
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(Windows1252) ?? Encoding.Latin1,
        };
        var text = encoding.GetString(bytes);
        if (text.Contains('\0'))
        {
            throw new BadInputException(path, null, "it is not a text file. Save a spreadsheet as CSV, and unpack an archive");
        }

        return holdsNames && encoding.IsSingleByte && NotWestern().Match(Encoding.Latin1.GetString(bytes)) is { Success: true } odd
            ? throw new BadInputException(
                path,
                1 + text.AsSpan(0, odd.Index).Count('\n'),
                "its code page is not clear. Save the file as UTF-8"
            )
            : Tidied(path, text);
    }

    private static void RequireSize(string path, long bytes, int maxBytes) =>
        _ =
            bytes <= maxBytes
                ? 0
                : throw new BadInputException(path, null, Invariant($"it is larger than the limit of {maxBytes >> 20} MB"));

    /// <summary>Without what copying from a terminal, a chat or a web page adds. Each line keeps its number.</summary>
    private static string Tidied(string path, string text)
    {
        text = text.Replace("\r\n", "\n").Replace('\r', '\n').TrimStart('\uFEFF').TrimEnd('\u001A');
        text = text.AsSpan().TrimStart().StartsWith("```") ? Fence().Replace(text, "") : text;
        text = ColourCode().Replace(text, "");
        return string.IsNullOrWhiteSpace(text) ? throw new BadInputException(path, null, "it is empty")
            : text.AsSpan().Count('\n') > MaxLines
                ? throw new BadInputException(path, null, Invariant($"it has more than {MaxLines} lines"))
            : text;
    }

    [GeneratedRegex(@"^```[A-Za-z]* *$", RegexOptions.Multiline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"\e\[[0-9;]{0,20}m")]
    private static partial Regex ColourCode();

    /// <summary>Western text has its accents one or two at a time. More is another script, and the second form is stray UTF-8.</summary>
    [GeneratedRegex(@"[\x80-\xFF]{3}|[\xC2-\xC5][\x80-\xBF]|[\x81\x83\x8D\x8F\x90\x9D]")]
    private static partial Regex NotWestern();
}
