using GridOps.Domain.Sites;
using GridOps.Domain.Studies;

namespace GridOps.Operations.Ports;

/// <summary>A study's result for people: one HTML page that needs nothing else, and its tables as CSV by file name.</summary>
public sealed record Report(string Html, IReadOnlyDictionary<string, string> Tables);

/// <summary>For results that have no fault.</summary>
public interface IReportWriter
{
    Report Of(StorageStudy study, StorageResult result);

    Report Of(VirtualPlantStudy study, VirtualPlantResult result);

    Report Of(Site site, BacktestResult result);

    /// <summary>Lines of CSV. A cell is text, a number or null, and text stays text in a spreadsheet.</summary>
    string Csv(IEnumerable<object?[]> rows);

    /// <summary>The chosen plan as the <c>storage</c> section of a site file.</summary>
    string SiteAssets(StorageStudy study, StorageResult result);
}
