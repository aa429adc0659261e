namespace GridOps.Files.Series;

/// <summary>Long lists of names are written as one text.</summary>
internal static class Words
{
    public static string[] Of(string spaced) => spaced.Split(' ');
}
