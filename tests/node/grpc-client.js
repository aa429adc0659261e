// grpc-js with nothing but the .proto files: a stranger to the API.
import * as grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { readdirSync } from "node:fs";
import { answer } from "./requests.js";

/** @type {grpc.Client} */
let client;
/** @type {Record<string, grpc.MethodDefinition<object, object>>} */
const methods = {};

await answer({
  connect(/** @type {{address: string, protos: string}} */ { address, protos }) {
    const files = readdirSync(`${protos}/gridops/v1`).map((file) => `gridops/v1/${file}`);
    const includeDirs = [protos, `${import.meta.dirname}/node_modules/protobufjs`];
    for (const [name, service] of Object.entries(loadSync(files, { includeDirs, enums: String, longs: String }))) {
      if (name.startsWith("gridops.v1.") && name.endsWith("Service")) Object.assign(methods, service);
    }
    client = new grpc.Client(address, grpc.credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
    return Object.keys(methods);
  },

  /** Answers with the first message, or the status code of a refusal. */
  call(/** @type {{method: string, request: object, token: string}} */ { method, request, token }) {
    const { path, requestSerialize: write, responseDeserialize: read, responseStream } = methods[method];
    const metadata = grpc.Metadata.fromHttp2Headers({ authorization: `Bearer ${token}` });
    return new Promise((resolve) => {
      if (responseStream) {
        const stream = client.makeServerStreamRequest(path, write, read, request, metadata);
        stream.on("error", (/** @type {grpc.ServiceError} */ error) => resolve({ code: error.code }));
        stream.once("data", (message) => (resolve(message), stream.cancel()));
      } else {
        client.makeUnaryRequest(path, write, read, request, metadata, (error, response) => resolve(error ? { code: error.code } : response));
      }
    });
  },
});
