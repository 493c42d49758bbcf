// Turns the descriptor of lexalign.proto into what grpc-js serves and calls.
import type { MethodDefinition } from '@grpc/grpc-js';
import protobuf from 'protobufjs';
import { RELEASE } from '../src/checkpoints/release.js';
import { DESCRIPTOR, type Services } from './generated.js';

const PROTOCOL = 1;
export const VERSION_KEY = 'lexalign-version';
export const VERSION = `${PROTOCOL}/${RELEASE}`;

export type ServiceName = keyof Services;
export type Definition = Record<string, MethodDefinition<object, object>>;

const root = protobuf.Root.fromJSON(DESCRIPTOR);

export function definitionOf(service: ServiceName): Definition {
  const methods = root.lookupService(`lexalign.${service}`).methodsArray.map((method) => {
    const [request, response] = [method.requestType, method.responseType].map(codecOf);
    const definition: Definition[string] = {
      path: `/lexalign.${service}/${method.name}`,
      requestStream: method.requestStream ?? false,
      responseStream: method.responseStream ?? false,
      requestSerialize: request.encode,
      requestDeserialize: request.decode,
      responseSerialize: response.encode,
      responseDeserialize: response.decode,
    };
    return [method.name, definition] as const;
  });
  return Object.fromEntries(methods);
}

interface Codec {
  encode: (message: object) => Buffer;
  decode: (bytes: Buffer) => object;
}

function codecOf(name: string): Codec {
  const type = root.lookupType(`lexalign.${name}`);
  return {
    encode: (message) => type.encode(message).finish() as Buffer,
    decode: (bytes) => type.toObject(type.decode(bytes), { defaults: true, longs: Number }),
  };
}
