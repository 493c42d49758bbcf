// Derives proto/generated.ts from proto/lexalign.proto: its descriptor, and a type for each message
// and method. The stock generators type a decoded message's fields as optional, or need JSDoc's tools.
import { writeFileSync } from 'node:fs';
import protobuf from 'protobufjs';

const SCALARS = {
  string: 'string',
  bool: 'boolean',
  bytes: 'Uint8Array',
  double: 'number',
  sint32: 'number',
  uint32: 'number',
  uint64: 'number',
};

function fieldType({ type, repeated }) {
  if (repeated) return `${SCALARS[type] ?? type}[]`;
  return SCALARS[type] ?? `${type} | null`;
}

function messageType({ name, fieldsArray }) {
  const fields = fieldsArray.map((field) => `  ${field.name}: ${fieldType(field)};\n`);
  return `export type ${name} = ${fields.length > 0 ? `{\n${fields.join('')}}` : 'object'};\n`;
}

function serviceType({ name, methodsArray }) {
  const methods = methodsArray.map((method) => {
    const kind = method.requestStream ? 'upload' : method.responseStream ? 'download' : 'unary';
    const { requestType, responseType } = method;
    return `    ${method.name}: { kind: '${kind}'; request: ${requestType}; response: ${responseType} };\n`;
  });
  return `  ${name}: {\n${methods.join('')}  };\n`;
}

export function generateProto() {
  const root = protobuf.loadSync('proto/lexalign.proto').resolveAll();
  const members = root.lookup('lexalign').nestedArray;
  const services = members.filter((member) => member instanceof protobuf.Service);
  const parts = [
    '// Generated from lexalign.proto by scripts/generate-proto.js.\n',
    ...members.filter((member) => member instanceof protobuf.Type).map(messageType),
    `export type Services = {\n${services.map(serviceType).join('')}};\n`,
    `export const DESCRIPTOR: object = ${JSON.stringify(root.toJSON())};\n`,
  ];
  writeFileSync('proto/generated.ts', parts.join('\n'));
}
