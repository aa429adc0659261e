using System.Text.Json;

namespace GridOps.Tests.Promises;

/// <summary>This build keeps all that the last release promised. <c>buf breaking</c> does the same for the protos.</summary>
public sealed class ReleaseTests
{
    [Fact]
    public void No_public_member_is_lost_and_no_public_type_is_added()
    {
        var (released, present) = Keeps("members", Surface.Members());

        Assert.Empty(present.Select(SubjectOf).Except(released.Select(SubjectOf)));
    }

    [Fact]
    public async Task No_command_or_flag_is_lost() => Keeps("flags", await Surface.FlagsAsync());

    [Fact]
    public void No_key_of_the_site_file_is_lost() => Keeps("site-keys", Surface.SiteKeys());

    [Fact]
    public async Task No_metric_is_lost() => Keeps("metrics", await Surface.MetricsAsync());

    [Fact]
    public async Task No_route_is_lost() => Keeps("routes", await Surface.RoutesAsync());

    [Fact]
    public void A_stored_record_only_gains_members_that_may_be_absent()
    {
        var (released, present) = Keeps("stored", Surface.StoredMembers());

        var records = released.Select(SubjectOf).ToHashSet();
        Assert.DoesNotContain(present.Except(released), line =>
            records.Contains(SubjectOf(line)) && line.EndsWith(" required", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void An_output_that_lacks_a_released_field_is_found_out()
    {
        const string Whole =
            """{"converged": true, "lossMw": 0, "method": "", "stabilityIndex": 0, "limitedBuses": [], "branches": [], "buses": []}""";

        Assert.Empty(Release.MissingFields(["powerflow", "a.m"], JsonElement.Parse(Whole)));
        Assert.Equal([".lossMw"], Release.MissingFields(["powerflow", "a.m"], JsonElement.Parse(Whole.Replace("lossMw", "loss"))));
        Assert.Contains(".buses[].vmPu", Release.MissingFields(["powerflow"], JsonElement.Parse(Whole.Replace("[]}", """[{"id": 1}]}"""))));
    }

    private static string SubjectOf(string line) => line.Split(' ')[0];

    /// <summary>The present listing is left in artifacts/surface, to be kept as that of the next release.</summary>
    private static (string[] Released, string[] Present) Keeps(string name, IEnumerable<string> lines)
    {
        string[] present = [.. lines.Distinct().Order(StringComparer.Ordinal)];
        File.WriteAllLines(
            Path.Combine(Directory.CreateDirectory(Repository.PathOf("artifacts/surface")).FullName, $"{name}.txt"),
            present
        );
        var released = Release.Listing(name);
        Assert.NotEmpty(released);
        Assert.Empty(released.Except(present));
        return (released, present);
    }
}
