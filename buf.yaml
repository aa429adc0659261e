version: v2
modules:
  - path: protos
    lint:
      use: [STANDARD]
  # Only for google/api/annotations.proto, so that linting needs no registry.
  - path: tests/node/node_modules/protobufjs
    includes: [tests/node/node_modules/protobufjs/google/api]
