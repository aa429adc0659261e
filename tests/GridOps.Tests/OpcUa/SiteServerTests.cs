using System.Text.Json;
using GridOps.OpcUa;
using GridOps.Operations.Access;
using GridOps.Operations.Commands;
using GridOps.Tests.Devices;

namespace GridOps.Tests.OpcUa;

/// <summary>The service's OPC UA server against node-opcua's client, which renews its channel every second or two.</summary>
[Trait(Lane.Key, Lane.Full)]
public sealed class SiteServerTests
{
    private const string Gateway = "ns=2;s=Gateways/gateway/";

    [Fact]
    public async Task A_trusted_client_with_a_token_watches_under_each_policy_and_an_operator_can_be_the_gateway()
    {
        await using var service = await DialledService.StartAsync();
        await using var client = new NodePeer("opcua-client.js");
        var viewer = await service.TokenAsync("guest", Role.Viewer);
        var scada = await service.TokenAsync("scada", Role.Operator);

        await RefusedAsync("guest", viewer, "Basic256Sha256", "");
        Assert.Contains("gridops opcua trust", service.Refusals.First());
        service.Pki.Trust(service.Pki.List(PkiFolder.Rejected).Single().Certificate);
        await RefusedAsync("guest", viewer, "None", "");
        await RefusedAsync("scada", viewer, "Basic256Sha256", "BadUserAccessDenied");
        await RefusedAsync(null, "", "Basic256Sha256", "");
        foreach (var policy in SecurityPolicy.Secure)
        {
            await ConnectAsync("guest", viewer, policy.Name);
            Assert.Equal("automatic", $"{await ValueAsync("ns=2;s=Control/Mode")}");
            Assert.Equal("BadUserAccessDenied", await WriteAsync($"{Gateway}Heartbeat", "UInt32", 1));
            await client.AskAsync("disconnect");
        }

        await ConnectAsync("scada", scada, "Aes256_Sha256_RsaPss");
        Assert.Equal(
            ["Alarms", "Assets", "Control", "Gateways", "Plan", "Server"],
            (await client.AskAsync("browse", "i=85")).EnumerateObject().Select(each => each.Name).Except(["FolderType"]).Order()
        );
        Assert.Equal(
            """{"unit":"MW","unitId":5062999,"low":0,"high":0.2}""",
            $"{await client.AskAsync("describe", "ns=2;s=Assets/gen/power_mw")}"
        );
        await client.AskAsync(
            "subscribe",
            new { nodes = (string[])[$"{Gateway}gen.power_setpoint_mw/Value", "ns=2;s=Assets/town/power_mw"], intervalMs = 50 }
        );

        Assert.Equal("BadInvalidState", await WriteAsync("ns=2;s=Assets/gen/running", "Boolean", true));
        Assert.Equal("Good", await WriteAsync($"{Gateway}Heartbeat", "UInt32", 1));
        Assert.Equal("BadTypeMismatch", await WriteAsync("ns=2;s=Assets/gen/power_mw", "Float", 0.08));
        Assert.Equal("BadNotWritable", await WriteAsync("ns=2;s=Assets/gen/power_setpoint_mw", "Double", 0.08));
        await Eventually(RelayAsync, "both setpoints are acknowledged");
        await Eventually(
            async () =>
                (await client.AskAsync("latest"))[0] is { ValueKind: JsonValueKind.Number } mw && Math.Abs(mw.GetDouble() - 0.08) < 1e-6,
            "the subscription has the setpoint"
        );
        await Eventually(
            async () =>
                await ValueAsync("ns=2;s=Plan/PowerMw/gen") is { ValueKind: JsonValueKind.Array } planned && planned.GetArrayLength() > 20,
            "the plan shows"
        );
        Assert.Equal(service.Loop.Lease!.Number, (await ValueAsync($"{Gateway}Leadership")).GetInt64());

        // A new version of the site leaves the subscription running.
        await File.AppendAllTextAsync(service.Scratch.PathOf("site.yaml"), "\n  pumps: {peak_kw: 10}", Stop);
        await new ServiceCommands(service.Loop).ReloadSiteAsync(Rig.Ana);
        await Eventually(
            async () =>
                await WriteAsync($"{Gateway}Heartbeat", "UInt32", 2) == "Good"
                && await WriteAsync("ns=2;s=Assets/pumps/power_mw", "Double", 0.0) == "Good",
            "the new load is there"
        );
        await WriteAsync("ns=2;s=Assets/town/power_mw", "Double", 0.07);
        await Eventually(
            async () => $"{await client.AskAsync("latest")}".EndsWith(",0.07]", StringComparison.Ordinal),
            "the subscription goes on"
        );

        await service.Keys.RevokeAsync(Rig.Ana, "scada");
        await Eventually(() => !service.IsUp, "the gateway is gone");
        await Eventually(
            () => service.Loop.Events.Alarms().Any(alarm => alarm.Message == "scada over OPC UA has disconnected"),
            "that is an alarm"
        );

        Task ConnectAsync(string? user, string password, string policy) =>
            client.AskAsync("connect", new { url = service.OpcUa.Url, folder = service.Scratch.PathOf("client"), policy, user, password });

        async Task RefusedAsync(string? user, string password, string policy, string why) =>
            Assert.Contains(why, (await Assert.ThrowsAsync<InvalidOperationException>(() => ConnectAsync(user, password, policy))).Message);

        async Task<JsonElement> ValueAsync(string node) => (await client.AskAsync("read", node)).GetProperty("value");

        async Task<string> WriteAsync(string node, string type, object value) =>
            $"{await client.AskAsync("write", new { node, type, value })}";

        async Task<bool> RelayAsync()
        {
            await WriteAsync("ns=2;s=Assets/gen/running", "Boolean", true);
            await WriteAsync("ns=2;s=Assets/gen/power_mw", "Double", 0.08);
            await WriteAsync("ns=2;s=Assets/town/power_mw", "Double", 0.08);
            foreach (var signal in (string[])["gen.run_command", "gen.power_setpoint_mw"])
            {
                if (await ValueAsync($"{Gateway}{signal}/Id") is { ValueKind: JsonValueKind.Number } id)
                {
                    await WriteAsync($"{Gateway}{signal}/Written", "UInt32", id);
                }
            }

            return await service.OutcomesAsync() == "gen.power_setpoint_mw Written; gen.run_command Written";
        }
    }
}
