using GridOps.Interop.Campaigns;
using GridOps.Operations.Events;
using GridOps.Simulation.Faults;
using Sent = GridOps.Interop.Campaigns.Command;

namespace GridOps.Tests.Safety;

public sealed class CampaignTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, Lane.Cases(24))];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task The_judge_finds_no_harm_on_a_random_site_with_random_faults(int seed)
    {
        var trace = await Campaign.Of(seed).RunAsync(Stop);

        Assert.Empty(new Judge(trace).Findings());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(122)]
    public async Task Nor_does_it_where_the_site_has_a_hydro_plant(int seed) =>
        Assert.Empty(new Judge(await Campaign.WithHydro(seed).RunAsync(Stop)).Findings());

    [Fact]
    public async Task Noisy_meters_alone_raise_no_alarm() =>
        Assert.Empty((await Campaign.Quiet(2, Hours(Lane.Cases(4))).RunAsync(Stop)).Alarms);

    [Fact]
    [Trait(Lane.Key, Lane.Long)]
    public async Task A_former_leader_that_is_still_coming_down_puts_no_limit_on_the_new_one() =>
        Assert.DoesNotContain((await Campaign.Quiet(4, Hours(17.1)).RunAsync(Stop)).Alarms, alarm => alarm.Kind == EventKind.NotFollowing);

    [Fact]
    public async Task The_judge_finds_each_kind_of_harm_in_a_trace_that_has_it()
    {
        var frozen = new Fault(FaultKind.Stuck, "town", Minutes(1), 0) { Quantity = Quantity.PowerMw };
        var campaign = Skerry.With(frozen) with
        {
            Site = Skerry.Site with { Units = [Skerry.Site.Units[0], Skerry.Site.Units[1] with { MinDownTime = Hours(1) }] },
        };
        var (big, small) = (new Signal("big", Quantity.RunCommand), new Signal("small", Quantity.RunCommand));

        Assert.Empty(await HarmAsync(_ => { }));
        Assert.Equal(
            [Harm.AvoidableLoss],
            await HarmAsync(trace => trace.Steps[20] = trace.Steps[20] with { ServedMw = 0.9 * trace.Steps[20].WantedMw })
        );
        Assert.Equal([Harm.StopWithoutCover], await HarmAsync(trace => trace.Commands.Add(new Sent(trace.Steps[^1].Time, big, 0))));
        Assert.Equal([Harm.SilentFault], await HarmAsync(trace => trace.Events.RemoveAll(each => each.Kind == EventKind.TagFault)));
        Assert.Equal(
            [Harm.Reversal],
            await HarmAsync(trace => trace.Commands.AddRange([new(trace.Steps[^2].Time, small, 1), new(trace.Steps[^1].Time, small, 0)]))
        );
        Assert.Equal(
            [Harm.BrokenMinimumOrOutage],
            await HarmAsync(trace =>
            {
                var ran = trace.Steps[5].Values.ToDictionary();
                ran[small with { Quantity = Quantity.Running }] = 1;
                trace.Steps[5] = trace.Steps[5] with { Values = ran };
                trace.Commands.Add(new Sent(trace.Steps[^1].Time, small, 1));
            })
        );

        async Task<Harm[]> HarmAsync(Action<Trace> doctor)
        {
            var trace = await campaign.RunAsync(Stop);
            doctor(trace);
            return [.. new Judge(trace).Findings().Select(finding => finding.Harm)];
        }
    }
}
