using System.Text;
using System.Text.RegularExpressions;

namespace GridOps.Files;

/// <summary>The one place where bytes become text, for every kind of input.</summary>
internal static partial class TextFile
{
    public const int MaxBytes = 64 << 20;

    private const int MaxLines = 2_000_000;
    private const int Windows1252 = 1252;

    /// <summary>Opens a file that others may be writing or replacing. One that is larger than a limit is refused unread.</summary>
    public static FileStream Open(string path, long maxBytes)
    {
        try
        {
            var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);

            // A pipe has no length to go by.
            if (file.CanSeek && file.Length > maxBytes)
            {
                file.Dispose();
                RequireSize(path, long.MaxValue, maxBytes);
            }

            return file;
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

    /// <summary>With line ends as single line feeds.</summary>
    /// <param name="path">For messages.</param>
    /// <param name="bytes">The file.</param>
    /// <param name="holdsNames">Whether text that is not ASCII means something, so that its code page must be clear.</param>
    public static string Decode(string path, byte[] bytes, bool holdsNames)
    {
        OtherFormats.RefuseKnown(path, bytes);
        var encoding = EncodingOf(bytes);
        var text = encoding.GetString(bytes);
        if (text.Contains('\0'))
        {
            throw new BadInputException(path, null, "it is not a text file");
        }

        return holdsNames && encoding.IsSingleByte && NotWestern().Match(Encoding.Latin1.GetString(bytes)) is { Success: true } odd
            ? throw new BadInputException(
                path,
                1 + text.AsSpan(0, odd.Index).Count('\n'),
                "its code page is not clear. Save the file as UTF-8"
            )
            : Tidied(path, text);
    }

    /// <summary>What is not Unicode is taken as Windows-1252. Keys and numbers are ASCII in every code page.</summary>
    public static Encoding EncodingOf(byte[] bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when System.Text.Unicode.Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(Windows1252) ?? Encoding.Latin1,
        };

    /// <summary>The beginning of a longer file, up to a place at which no character is cut in two.</summary>
    public static byte[] WholeCharacters(byte[] head)
    {
        var length = head.Length / 4 * 4;
        while (length > 0 && head[length - 1] >= 0x80)
        {
            length -= 4;
        }

        return head[..length];
    }

    public static void RequireSize(string path, long bytes, long maxBytes)
    {
        if (bytes > maxBytes)
        {
            throw new BadInputException(path, null, Invariant($"it is larger than the limit of {maxBytes >> 20} MB"));
        }
    }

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
