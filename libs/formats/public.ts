// What `navhealth/formats` offers, and must go on offering.

export * from './reader.js';
export * from './model/reading.js';
