// Reads a request per line, and answers it with npm's sparkplug-payload.
const readline = require("readline");
const codec = require("sparkplug-payload").get("spBv1.0");
const { Payload } = require("sparkplug-payload/lib/sparkplugPayloadProto").org.eclipse.tahu.protobuf;

const plain = (key, value) => (value && value.toNumber ? value.toNumber() : value);

readline.createInterface({ input: process.stdin }).on("line", (line) => {
  const request = JSON.parse(line);
  const bytes = Buffer.from(request.decode || request.raw || "", "hex");
  let answer;
  if (request.encode) answer = Buffer.from(codec.encodePayload(request.encode)).toString("hex");
  else if (request.decode) answer = codec.decodePayload(bytes);
  // decodePayload needs a type, which data messages leave to the birth.
  else answer = Payload.toObject(Payload.decode(bytes), { longs: Number });
  console.log(JSON.stringify(answer, plain));
});
