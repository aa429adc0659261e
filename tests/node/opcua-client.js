// node-opcua's client: a stranger to the simulator, and the baseline of the ingest benchmark.
import * as ua from "node-opcua";
import { answer } from "./requests.js";

/** @type {ua.OPCUAClient} */
let client;
/** @type {ua.ClientSession} */
let session;
/** @type {unknown[]} */
let latest = [];
let received = 0;

await answer({
  async connect(/** @type {{url: string, folder: string, policy: keyof typeof ua.SecurityPolicy}} */ { url, folder, policy }) {
    client = ua.OPCUAClient.create({
      securityPolicy: ua.SecurityPolicy[policy],
      securityMode: policy === "None" ? ua.MessageSecurityMode.None : ua.MessageSecurityMode.SignAndEncrypt,
      clientCertificateManager: new ua.OPCUACertificateManager({ rootFolder: folder, automaticallyAcceptUnknownCertificate: true }),
      connectionStrategy: { maxRetry: 0 },
    });
    await client.connect(url);
    session = await client.createSession();
  },

  async browse(/** @type {string} */ node) {
    const { references } = await session.browse(node);
    return Object.fromEntries((references ?? []).map((each) => [each.browseName.name, each.nodeId.toString()]));
  },

  async write(/** @type {{node: string, type: keyof typeof ua.DataType, value: unknown}} */ { node, type, value }) {
    const request = { nodeId: node, attributeId: ua.AttributeIds.Value, value: { value: { dataType: ua.DataType[type], value } } };
    return (await session.write(request)).name;
  },

  async subscribe(/** @type {{nodes: string[], intervalMs: number}} */ { nodes, intervalMs }) {
    const subscription = await session.createSubscription2({
      requestedPublishingInterval: intervalMs,
      maxNotificationsPerPublish: 2000,
      publishingEnabled: true,
    });
    latest = nodes.map(() => null);
    for (let first = 0; first < nodes.length; first += 1000) {
      const items = nodes.slice(first, first + 1000).map((nodeId) => ({ nodeId, attributeId: ua.AttributeIds.Value }));
      const parameters = { samplingInterval: intervalMs, queueSize: 16, discardOldest: true };
      const group = await subscription.monitorItems(items, parameters, ua.TimestampsToReturn.Source);
      group.on("changed", (_, value, index) => {
        latest[first + index] = value.value.value;
        received++;
      });
    }
  },

  latest: () => latest,

  usage: () => ({ received, cpuSeconds: (process.cpuUsage().user + process.cpuUsage().system) / 1e6 }),

  async disconnect() {
    await session.close();
    await client.disconnect();
  },
});
