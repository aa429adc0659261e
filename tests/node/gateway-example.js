import * as grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const [address, protos] = process.argv.slice(2);
const googleApi = `${import.meta.dirname}/node_modules/protobufjs`; // proto-loader installs google/api/*.proto there
const definition = loadSync("gridops/v1/gateway_service.proto", { includeDirs: [protos, googleApi], enums: String, longs: Number });
const { v1 } = /** @type {any} */ (grpc.loadPackageDefinition(definition).gridops);
const token = grpc.Metadata.fromHttp2Headers({ authorization: `Bearer ${process.env.GRIDOPS_TOKEN}` });

const pumps = { closed: 1, mw: 0.02 }; // stands for your plant
const ms = (/** @type {{seconds: number, nanos?: number}} */ time) => 1000 * time.seconds + (time.nanos ?? 0) / 1e6;
let leadership = 0;
let expiry = Infinity;

function relay() {
  const client = new v1.GatewayService(address, grpc.credentials.createInsecure());
  const call = client.relay(token);
  const timer = setInterval(report, 1000);
  call.on("data", obey).on("error", (/** @type {Error} */ error) => console.log(error.message));
  call.on("status", () => {
    clearInterval(timer);
    client.close();
    setTimeout(relay, 1000);
  });
  report();

  function report() {
    const closed = { asset: "pumps", quantity: "QUANTITY_CLOSED", value: pumps.closed };
    const power = { asset: "pumps", quantity: "QUANTITY_POWER_MW", value: pumps.closed * pumps.mw };
    call.write({ measurements: [closed, power] });
  }

  /** @param {any} message */
  function obey(message) {
    const isCurrent = message.leadership >= leadership && Date.now() < ms(message.fenceExpireTime);
    if (isCurrent) {
      leadership = message.leadership;
      expiry = ms(message.expireTime);
    }
    for (const { id, asset, quantity, value = 0 } of message.setpoints ?? []) {
      const isOurs = asset === "pumps" && quantity === "QUANTITY_CONNECT_COMMAND";
      const outcome = isCurrent && isOurs ? "SETPOINT_OUTCOME_WRITTEN" : "SETPOINT_OUTCOME_NOT_SENT";
      if (isCurrent && isOurs) {
        pumps.closed = value;
      }
      call.write({ acknowledgements: [{ id, outcome }] });
      console.log(`${asset} ${quantity} ${value}: ${outcome}`);
    }
  }
}

setInterval(() => {
  if (Date.now() > expiry) {
    expiry = Infinity;
    console.log("The setpoints have expired. Hand the plant back to its own control here.");
  }
}, 1000);
relay();
