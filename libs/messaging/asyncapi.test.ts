import specs from '@asyncapi/specs';
import { Ajv } from 'ajv';
import formats from 'ajv-formats';
import { expect, test } from 'vitest';
import { asyncApiDocument } from './asyncapi.js';

test('the document passes the official schema of AsyncAPI 3.0', () => {
  const ajv = formats(new Ajv({ strict: false, meta: false, validateSchema: false, logger: false }));
  const validate = ajv.compile(specs.schemas['3.0.0']);
  const document = JSON.stringify(asyncApiDocument('1.2.3'));
  validate(JSON.parse(document));
  expect(validate.errors).toBeNull();
  expect(validate(JSON.parse(document.replace('"type":"integer"', '"type":"whole"')))).toBe(false);
});
