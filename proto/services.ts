// Turns the descriptor of lexalign.proto into what grpc-js serves and calls.
import type { ChannelOptions, MethodDefinition } from '@grpc/grpc-js';
import protobuf from 'protobufjs';
import { copyBytes } from '../src/runtime/arrays/arrays.js';
import { reusableBuffer } from '../src/runtime/arrays/block.js';
import { DESCRIPTOR, type Chunk, type Services } from './generated.js';

/** In a call's metadata: the caller's release, which must be the server's. */
export const RELEASE_KEY = 'lexalign-protocol';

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
      responseSerialize: method.responseType === 'Chunk' ? encodeChunk : response.encode,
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

const CHUNK = root.lookupType('lexalign.Chunk');
const LENGTH_DELIMITED = 2;
const DATA_TAG = (CHUNK.fields.data.id << 3) | LENGTH_DELIMITED;
const chunkRoom = reusableBuffer();

/** Saves protobufjs's two fresh copies of the data. A server frames each response at once. */
function encodeChunk({ data = new Uint8Array(0), ...rest }: Partial<Chunk>): Buffer {
  const head = CHUNK.encode(rest).uint32(DATA_TAG).uint32(data.length).finish();
  const room = chunkRoom(head.length + data.length);
  room.set(head);
  copyBytes(data, room, head.length);
  return Buffer.from(room.buffer, 0, room.length);
}

export const SERVER_OPTIONS: ChannelOptions = {
  // Without keepalive, a dead peer would hang a call for ever.
  'grpc.keepalive_time_ms': 10_000,
  'grpc.keepalive_timeout_ms': 20_000,
  'grpc.enable_channelz': 0,
  // The status of a full queue is one message, and can be over the default of 4 MiB.
  'grpc.max_receive_message_length': 2 ** 28,
};

export const CLIENT_OPTIONS: ChannelOptions = {
  ...SERVER_OPTIONS,
  'grpc.initial_reconnect_backoff_ms': 100,
  'grpc.max_reconnect_backoff_ms': 1000,
  'grpc.dns_min_time_between_resolutions_ms': 1000,
  'grpc.service_config_disable_resolution': 1,
  'grpc.enable_http_proxy': 0,
  // Retries would keep a copy of all that an upload has sent.
  'grpc.enable_retries': 0,
  // A new connection must not inherit the dead socket of the one that it replaces.
  'grpc.use_local_subchannel_pool': 1,
  'grpc-node.flow_control_window': 16 * 2 ** 20,
};
