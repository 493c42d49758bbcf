import type { ChannelOptions } from '@grpc/grpc-js';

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
