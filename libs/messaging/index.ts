export * from './decode-deliveries.js';
export * from './delivery-sink.js';
export { encodeDeliveries } from './encode-deliveries.js';
export { MAX_MESSAGE_BYTES } from './wire-schema.js';
