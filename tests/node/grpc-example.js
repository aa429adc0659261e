import * as grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { promisify } from "node:util";

const [address, protos] = process.argv.slice(2);
const googleApi = `${import.meta.dirname}/node_modules/protobufjs`; // proto-loader installs google/api/*.proto there
const files = ["gridops/v1/site_service.proto", "gridops/v1/control_service.proto"];
const definition = loadSync(files, { includeDirs: [protos, googleApi], enums: String, longs: String });
const { v1 } = /** @type {any} */ (grpc.loadPackageDefinition(definition).gridops);
const site = new v1.SiteService(address, grpc.credentials.createInsecure());
const control = new v1.ControlService(address, grpc.credentials.createInsecure());
const token = grpc.Metadata.fromHttp2Headers({ authorization: `Bearer ${process.env.GRIDOPS_TOKEN}` });

console.log((await promisify(site.getState).call(site, {}, token)).mode);

const hold = { requestId: crypto.randomUUID(), reason: "storm" };
console.log(`held by ${(await promisify(control.hold).call(control, hold, token)).directives.hold.actor}`);

// Keep the id of the last event, and give it as afterId to go on from there.
for await (const { event } of site.streamEvents({ afterId: 0 }, token)) {
  if (event.message.startsWith("hold.set")) {
    console.log(event.message);
    process.exit();
  }
}
