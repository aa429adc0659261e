// Small islands with physics of their own behind one node-opcua server on loopback, and the faults that a test asks for.
// The first unit that runs takes up the imbalance, every other source keeps to its setpoint, and the loads' meters show their demand.
import * as ua from "node-opcua";
import { answer } from "./requests.js";

const STEP_MS = 100;
const START_MS = 2000;
const UNITS = [
  { name: "big", min: 0.2, max: 0.8 },
  { name: "small", min: 0.1, max: 0.5 },
];
const LOADS = ["town", "pumps", "ice"];
const BATTERY = { mw: 0.3, mwh: 0.6 };

/**
 * @typedef {object} Settings
 * @property {string} name
 * @property {number[]} demandMw Of each load.
 * @property {number} importMw Above 0, the island has a grid instead, which gives whatever is asked.
 * @property {boolean} hasBattery
 * @property {boolean} stateWord Whether `running` reads 1 for stopped and 3 for on load.
 * @property {number} lagMs From a write to its read-back.
 * @property {string[]} dead Tags whose device never answers.
 */

/** @type {ua.Namespace} */
let namespace;
/** @type {Map<string, Island>} */
const islands = new Map();

class Island {
  /** What is true, setpoints included. @type {Record<string, number>} */
  truth = {};
  /** What tags read in place of the truth. @type {Record<string, number>} */
  forced = {};
  /** @type {Record<string, number>} */
  shown = {};
  /** @type {Record<string, number>} */
  startedAt = {};
  /** @type {Map<string, ua.UAVariable>} */
  nodes = new Map();
  /** @type {{tag: string, value: number}[]} */
  writes = [];
  /** A tag whose writes get no answer. */
  hanging = "";
  refusesCharge = false;
  worstUnservedMw = 0;

  /** @param {Settings} settings */
  constructor(settings) {
    this.settings = settings;
    const truth = this.truth;
    for (const { name, min } of UNITS) {
      const runs = Number(name === "big" && !settings.importMw);
      Object.assign(truth, { [`${name}.running`]: runs, [`${name}.available`]: 1, [`${name}.power_mw`]: 0 });
      Object.assign(truth, { [`${name}.run_command`]: runs, [`${name}.power_setpoint_mw`]: min });
    }
    for (const name of LOADS) {
      Object.assign(truth, { [`${name}.power_mw`]: 0, [`${name}.closed`]: 1, [`${name}.connect_command`]: 1 });
    }
    Object.assign(truth, { "battery.available": 1, "battery.soc": 0.5, "battery.power_mw": 0, "battery.power_setpoint_mw": 0 });
    Object.assign(truth, { "grid.closed": 1, "grid.power_mw": 0, beat: 0 });
    this.step();
    Object.keys(truth).forEach((tag) => this.addTag(tag));
  }

  /** @param {string} tag */
  addTag(tag) {
    const isSetpoint = /command|setpoint|beat/.test(tag);
    const access = isSetpoint ? "CurrentRead | CurrentWrite" : "CurrentRead";
    const isDead = this.settings.dead.includes(tag);
    const node = namespace.addVariable({
      organizedBy: namespace.addressSpace.rootFolder.objects,
      nodeId: `ns=${namespace.index};s=${this.settings.name}/${tag}`,
      browseName: `${this.settings.name}-${tag}`,
      dataType: "Double",
      accessLevel: access,
      userAccessLevel: access,
      minimumSamplingInterval: isDead ? 1000 : 0,
      value: isDead ? { refreshFunc: () => {} } : undefined,
    });
    node.writeAttribute = /** @type {any} */ (
      (/** @type {unknown} */ _, /** @type {ua.WriteValue} */ request, /** @type {ua.StatusCodeCallback} */ done) => {
        if (!isDead && tag !== this.hanging) {
          this.take(tag, request.value.value.value);
          done(null, ua.StatusCodes.Good);
        }
      }
    );
    if (!isDead) {
      this.nodes.set(tag, node);
      this.show(tag, this.reading(tag));
    }
  }

  /** @param {string} tag @param {number} value */
  take(tag, value) {
    this.writes.push({ tag, value });
    this.truth[tag] = value;
    if (this.settings.lagMs && tag !== "beat") {
      setTimeout(() => this.show(tag, value), this.settings.lagMs);
    } else {
      this.show(tag, value);
    }
  }

  /** @param {string} tag @param {number} value */
  show(tag, value) {
    if (this.shown[tag] !== value && this.nodes.has(tag)) {
      this.shown[tag] = value;
      this.nodes.get(tag)?.setValueFromSource({ dataType: ua.DataType.Double, value });
    }
  }

  /** @param {string} tag */
  reading(tag) {
    const isWord = this.settings.stateWord && tag.endsWith(".running");
    return this.forced[tag] ?? (isWord ? 1 + 2 * this.truth[tag] : this.truth[tag]);
  }

  step() {
    const { truth, settings } = this;
    for (const { name } of UNITS) {
      const isWanted = truth[`${name}.run_command`] === 1 && truth[`${name}.available`] === 1;
      this.startedAt[name] = isWanted ? this.startedAt[name] || Date.now() : 0;
      truth[`${name}.running`] = Number(isWanted && (truth[`${name}.running`] === 1 || Date.now() - this.startedAt[name] >= START_MS));
      truth[`${name}.power_mw`] = 0;
    }

    const online = UNITS.filter(({ name }) => truth[`${name}.running`]);
    const isLive = online.length > 0 || settings.importMw > 0;
    let leftMw = 0;
    LOADS.forEach((name, index) => {
      truth[`${name}.closed`] = truth[`${name}.connect_command`];
      truth[`${name}.power_mw`] = isLive ? truth[`${name}.closed`] * settings.demandMw[index] : 0;
      leftMw += truth[`${name}.closed`] * settings.demandMw[index];
    });

    const batteryMw = clamp(truth["battery.power_setpoint_mw"], this.refusesCharge ? 0 : -BATTERY.mw, BATTERY.mw);
    truth["battery.power_mw"] = isLive && settings.hasBattery ? batteryMw : 0;
    truth["battery.soc"] -= (truth["battery.power_mw"] * STEP_MS) / 3.6e6 / BATTERY.mwh;
    leftMw -= truth["battery.power_mw"];
    for (const [index, { name, min, max }] of [...online.entries()].reverse()) {
      const leads = index === 0 && !settings.importMw;
      truth[`${name}.power_mw`] = leads ? clamp(leftMw, 0, max) : clamp(truth[`${name}.power_setpoint_mw`], min, max);
      leftMw -= truth[`${name}.power_mw`];
    }

    truth["grid.power_mw"] = settings.importMw ? leftMw : 0;
    truth.unserved = settings.importMw ? 0 : Math.max(0, leftMw);
    this.worstUnservedMw = Math.max(this.worstUnservedMw, truth.unserved);
    Object.keys(truth).filter((tag) => !/command|setpoint|beat/.test(tag)).forEach((tag) => this.show(tag, this.reading(tag)));
  }
}

/** @param {number} value @param {number} min @param {number} max */
function clamp(value, min, max) {
  return Math.min(Math.max(value, min), max);
}

/** @param {{port: number, folder: string}} settings */
async function start({ port, folder }) {
  const store = (/** @type {string} */ name) => new ua.OPCUACertificateManager({ rootFolder: `${folder}/${name}` });
  const server = new ua.OPCUAServer({
    host: "127.0.0.1",
    port,
    hostname: "127.0.0.1",
    serverCertificateManager: store("applications"),
    userCertificateManager: store("users"),
    securityPolicies: [ua.SecurityPolicy.None],
    securityModes: [ua.MessageSecurityMode.None],
    maxConnectionsPerEndpoint: 100,
    serverCapabilities: { maxSessions: 100, minSupportedSampleRate: 0 },
  });
  await server.initialize();
  namespace = /** @type {ua.AddressSpace} */ (server.engine.addressSpace).registerNamespace("urn:test:plant");
  await server.start();
  setInterval(() => islands.forEach((island) => island.step()), STEP_MS);
}

/** @template T @param {(island: Island, args: T) => unknown} act */
function onIsland(act) {
  return (/** @type {T & {island: string}} */ args) => act(/** @type {Island} */ (islands.get(args.island)), args);
}

await answer({
  start,
  build: (/** @type {Settings} */ settings) => void islands.set(settings.name, new Island(settings)),
  report: onIsland(({ truth, writes, worstUnservedMw }) => ({ truth, writes, worstUnservedMw })),
  demand: onIsland((island, /** @type {{mw: number[]}} */ { mw }) => void (island.settings.demandMw = mw)),
  set: onIsland((island, /** @type {{tag: string, value: number}} */ { tag, value }) => void (island.truth[tag] = value)),
  hang: onIsland((island, /** @type {{tag: string}} */ { tag }) => void (island.hanging = tag)),
  refuseCharge: onIsland((island) => void (island.refusesCharge = true)),

  // A tag reads a value, for so many milliseconds or for good.
  force: onIsland((island, /** @type {{tag: string, value: number, ms: number}} */ { tag, value, ms }) => {
    island.forced[tag] = value;
    if (ms) {
      setTimeout(() => delete island.forced[tag], ms);
    }
  }),

  // The controller restarts behind its gateway, so the session goes on.
  zero: onIsland((island, /** @type {{tags: string[]}} */ { tags }) => {
    for (const tag of tags) {
      island.truth[tag] = 0;
      island.show(tag, 0);
    }
  }),
});
