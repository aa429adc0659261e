// node-opcua's client: a stranger to the simulator and to the service, and the baseline of the ingest benchmark.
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
  async connect(/** @type {{url: string, folder: string, policy: keyof typeof ua.SecurityPolicy, user?: string, password?: string}} */ settings) {
    const { url, folder, policy, user, password } = settings;
    client = ua.OPCUAClient.create({
      securityPolicy: ua.SecurityPolicy[policy],
      securityMode: policy === "None" ? ua.MessageSecurityMode.None : ua.MessageSecurityMode.SignAndEncrypt,
      clientCertificateManager: new ua.OPCUACertificateManager({ rootFolder: folder, automaticallyAcceptUnknownCertificate: true }),
      connectionStrategy: { maxRetry: 0 },
      defaultSecureTokenLifetime: user ? 2000 : undefined,
    });
    await client.connect(url);
    session = await client.createSession(user ? { type: ua.UserTokenType.UserName, userName: user, password: password ?? "" } : undefined);
  },

  async browse(/** @type {string} */ node) {
    const { references } = await session.browse(node);
    return Object.fromEntries((references ?? []).map((each) => [each.browseName.name, each.nodeId.toString()]));
  },

  async read(/** @type {string} */ node) {
    const { value, statusCode, serverTimestamp } = await session.read({ nodeId: node, attributeId: ua.AttributeIds.Value });
    return { value: ArrayBuffer.isView(value.value) ? [.../** @type {Float64Array} */ (value.value)] : value.value, status: statusCode.name, serverTimestamp };
  },

  // By browse paths, as a SCADA system finds a variable's unit and range.
  async describe(/** @type {string} */ node) {
    const { engineeringUnits, engineeringUnitsRange } = /** @type {any} */ (await ua.readUAAnalogItem(session, node));
    return { unit: engineeringUnits?.displayName.text, unitId: engineeringUnits?.unitId, low: engineeringUnitsRange?.low, high: engineeringUnitsRange?.high };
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
