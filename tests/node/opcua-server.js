// A node-opcua server on loopback, with the quirks that a test asks for.
import * as ua from "node-opcua";
import crypto from "node:crypto";
import { syncBuiltinESMExports } from "node:module";
import { answer } from "./requests.js";

/**
 * @typedef {object} ServerVariable
 * @property {string} id Such as s=Name or i=7.
 * @property {keyof typeof ua.DataType} type
 * @property {unknown} value
 * @property {boolean} writable
 * @property {string | null} drives Another variable that takes every value written to this one.
 * @property {boolean} derived Whether its data type is the vendor's own subtype.
 *
 * @typedef {object} Settings
 * @property {number} port
 * @property {string} folder
 * @property {string} applicationUri
 * @property {string} advertisedHost
 * @property {(keyof typeof ua.SecurityPolicy)[]} policies
 * @property {boolean} trustsClients
 * @property {number} namespacesBefore
 * @property {number} operationLimit
 * @property {boolean} hidesLimits
 * @property {number} maxMessageSize
 * @property {number} referencesPerBrowse
 * @property {ServerVariable[]} variables
 */

const NAMESPACE = "urn:test:plant";

/** @type {ua.OPCUAServer} */
let server;
/** @type {ua.Namespace} */
let namespace;
/** @type {ua.UAObject} */
let plant;
/** @type {Map<string, {node: ua.UAVariable, type: ua.DataType}>} */
const variables = new Map();
/** @type {{id: string, value: unknown, type: string}[]} */
const writes = [];
let sessionsCreated = 0;

/** @param {{id: string, value: unknown, status?: string, sourceTime?: string}} change */
function set({ id, value, status, sourceTime }) {
  const { node, type } = /** @type {{node: ua.UAVariable, type: ua.DataType}} */ (variables.get(id));
  const isNumber = !Array.isArray(value) && type > ua.DataType.Boolean && type <= ua.DataType.Double;
  const arrayType = Array.isArray(value) ? ua.VariantArrayType.Array : ua.VariantArrayType.Scalar;
  const code = /** @type {Record<string, any>} */ (ua.StatusCodes)[status ?? "Good"];
  node.setValueFromSource({ dataType: type, arrayType, value: isNumber ? Number(value) : value }, code, sourceTime ? new Date(sourceTime) : new Date());
}

/** @param {ServerVariable} variable */
function add({ id, type, value, writable, drives, derived }) {
  const access = writable ? "CurrentRead | CurrentWrite" : "CurrentRead";
  const dataType = derived ? namespace.createDataType({ browseName: `Own${id}`, isAbstract: false, subtypeOf: type }) : type;
  const node = namespace.addVariable({
    componentOf: plant,
    nodeId: `ns=${namespace.index};${id}`,
    browseName: { name: id.slice(2), namespaceIndex: namespace.index },
    dataType,
    valueRank: Array.isArray(value) ? 1 : -1,
    accessLevel: access,
    userAccessLevel: access,
    minimumSamplingInterval: 0,
  });
  variables.set(id, { node, type: ua.DataType[type] });
  set({ id, value });
  if (writable) {
    // Like many PLCs, it refuses a write that carries a time.
    const write = node.writeAttribute.bind(node);
    node.writeAttribute = /** @type {any} */ (
      (/** @type {ua.ISessionContext} */ context, /** @type {ua.WriteValue} */ request, /** @type {ua.StatusCodeCallback} */ done) => {
        const { value: variant, sourceTimestamp, serverTimestamp } = request.value;
        if (sourceTimestamp || serverTimestamp) {
          return done(null, ua.StatusCodes.BadWriteNotSupported);
        }
        writes.push({ id, value: variant.value, type: ua.DataType[variant.dataType] });
        if (drives) {
          set({ id: drives, value: variant.value });
        }
        return write(context, request, done);
      }
    );
  }
}

/** A method of the object Plant, whose calls count among the writes. @param {{id: string, type: keyof typeof ua.DataType | null}} method */
function addMethod({ id, type }) {
  const inputArguments = type ? [{ name: "Value", dataType: ua.DataType[type] }] : [];
  const method = namespace.addMethod(plant, { nodeId: `ns=${namespace.index};${id}`, browseName: id.slice(2), inputArguments });
  method.bindMethod(async (/** @type {ua.Variant[]} */ [given], /** @type {ua.ISessionContext} */ _) => {
    writes.push({ id, value: given?.value ?? null, type: type ?? "" });
    return { statusCode: ua.StatusCodes.Good };
  });
}

/** @param {Settings} settings */
async function start(settings) {
  const { folder, operationLimit: limit } = settings;
  const store = (/** @type {string} */ name, /** @type {boolean} */ automaticallyAcceptUnknownCertificate) =>
    new ua.OPCUACertificateManager({ rootFolder: `${folder}/${name}`, automaticallyAcceptUnknownCertificate });
  const securityPolicies = settings.policies.map((name) => ua.SecurityPolicy[name]);
  const { None, Sign, SignAndEncrypt } = ua.MessageSecurityMode;
  server = new ua.OPCUAServer({
    host: "127.0.0.1",
    port: settings.port,
    hostname: settings.advertisedHost,
    certificateFile: `${folder}/certificate.pem`,
    privateKeyFile: `${folder}/key.pem`,
    serverCertificateManager: store("applications", settings.trustsClients),
    userCertificateManager: store("users", false),
    serverInfo: { applicationUri: settings.applicationUri },
    securityPolicies,
    securityModes: [...(settings.policies.includes("None") ? [None] : []), ...(settings.policies.join() === "None" ? [] : [Sign, SignAndEncrypt])],
    userManager: { isValidUser: (/** @type {string} */ name, /** @type {string} */ password) => name === "operator" && password === "pässword-4711" },
    maxConnectionsPerEndpoint: 100,
    serverCapabilities: {
      maxSessions: 100,
      minSupportedSampleRate: 0,
      operationLimits: { maxNodesPerRead: limit, maxNodesPerWrite: limit, maxMonitoredItemsPerCall: limit },
    },
    transportSettings: settings.maxMessageSize
      ? { adjustTransportLimits: () => ({ receiveBufferSize: 8192, sendBufferSize: 8192, maxMessageSize: settings.maxMessageSize, maxChunkCount: 100 }) }
      : undefined,
  });
  await server.initialize();
  const space = /** @type {ua.AddressSpace} */ (server.engine.addressSpace);
  for (let index = 0; index < settings.namespacesBefore; index++) {
    space.registerNamespace(`urn:test:other:${index}`);
  }
  namespace = space.registerNamespace(NAMESPACE);
  plant = namespace.addObject({ organizedBy: space.rootFolder.objects, nodeId: "s=Plant", browseName: "Plant" });
  settings.variables.forEach(add);

  for (const limits of settings.hidesLimits ? [11705, 11707, 11714].map((id) => space.findNode(id)) : []) {
    if (limits) {
      space.deleteNode(limits);
    }
  }
  server.on("create_session", () => sessionsCreated++);
  server.on("request", (request) => {
    if (request instanceof ua.BrowseRequest && settings.referencesPerBrowse) {
      request.requestedMaxReferencesPerNode = settings.referencesPerBrowse;
    }
  });
  await server.start();
}

// Node.js no longer takes off the padding of PKCS #1 v1.5, which old servers still ask for.
const { privateDecrypt, constants } = crypto;
crypto.privateDecrypt = (/** @type {any} */ key, /** @type {any} */ block) => {
  if (key.padding !== constants.RSA_PKCS1_PADDING) {
    return privateDecrypt(key, block);
  }
  const padded = privateDecrypt({ ...key, padding: constants.RSA_NO_PADDING }, block);
  return padded.readUInt16BE() === 2 ? padded.subarray(padded.indexOf(0, 2) + 1) : Buffer.alloc(0);
};
syncBuiltinESMExports();

/** Makes the server break one rule of the session handshake. @param {{fault: "signature" | "nonce" | "clear password" | "old password" | "rsa15 password" | "suspended" | "none"}} args */
function misbehave({ fault }) {
  const inner = /** @type {any} */ (server);
  delete inner.computeServerSignatureAsync;
  delete inner.makeServerNonce;
  if (fault === "signature") {
    inner.computeServerSignatureAsync = (/** @type {unknown} */ channel, /** @type {Buffer} */ certificate) =>
      inner.computeServerSignature(channel, certificate, Buffer.alloc(32, 1));
  } else if (fault === "nonce") {
    inner.makeServerNonce = () => Buffer.alloc(32);
  } else if (fault === "suspended") {
    server.engine.setServerState(ua.ServerState.Suspended);
  } else if (fault !== "none") {
    const tokens = server.endpoints.flatMap((each) => each.endpointDescriptions()).flatMap((each) => each.userIdentityTokens ?? []);
    const { None, Basic256, Basic128Rsa15 } = ua.SecurityPolicy;
    const policy = { "clear password": None, "old password": Basic256, "rsa15 password": Basic128Rsa15 }[fault];
    tokens.forEach((token) => (token.securityPolicyUri = policy));
  }
}

/** @type {NodeJS.Timeout | undefined} */
let counter;
let count = 0;

/** Counts up every variable whose id has the prefix. An interval of 0 stops that. @param {{prefix: string, intervalMs: number}} args */
function countUp({ prefix, intervalMs }) {
  const ids = [...variables.keys()].filter((id) => id.startsWith(prefix));
  clearInterval(counter);
  counter = intervalMs ? setInterval(() => (count++, ids.forEach((id) => set({ id, value: count }))), intervalMs) : undefined;
  return count;
}

await answer({
  start,
  add,
  addMethod,
  set,
  get: (/** @type {string} */ id) => [variables.get(id)?.node.readValue().value.value].flatMap((value) => (value?.length ? [...value] : value)),
  misbehave,
  countUp,
  limitItems: (/** @type {number} */ count) => (server.engine.serverCapabilities.maxMonitoredItemsPerSubscription = count),
  writes: () => writes,
  sessions: () => ({ open: server.currentSessionCount, created: sessionsCreated }),
  trustUser: async (/** @type {string} */ base64) => void (await server.userCertificateManager.trustCertificate(Buffer.from(base64, "base64"))),
});
