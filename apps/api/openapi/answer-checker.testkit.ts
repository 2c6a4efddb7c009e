import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

/** The document leaves objects open to additions, but a field that we send must be in it. */
function closed(schemas) {
  return JSON.parse(JSON.stringify(schemas), (_key, value) =>
    value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
  );
}

/** Returns a function that throws unless an answer is as an OpenAPI document describes it. */
export function answerChecker(document) {
  const ajv = addFormats(new Ajv2020({ strict: false }));
  ajv.addSchema({ components: { schemas: closed(document.components.schemas) } }, 'openapi');

  return (method: string, path: string, response: Response, body: unknown) => {
    const matches = (template) => new RegExp(`^${template.replace(/\{\w+\}/g, '[^/?]+')}(\\?|$)`).test(path);
    const template = Object.keys(document.paths).find(
      (each) => matches(each) && document.paths[each][method.toLowerCase()],
    );
    if (!template) throw new Error(`The document lacks ${method} ${path}`);
    const { responses } = document.paths[template][method.toLowerCase()];
    const described = response.ok ? responses[response.status] : document.components.responses.Problem;
    if (!described) throw new Error(`The document lacks status ${response.status} of ${method} ${template}`);
    if (!described.content && body === '') return;
    const type = response.headers.get('content-type').split(';')[0];
    const { schema } = described.content?.[type] ?? described.content?.['*/*'] ?? {};
    if (!schema) throw new Error(`The document lacks ${type} from ${method} ${template}`);
    const validate = schema.$ref ? ajv.getSchema(`openapi${schema.$ref}`) : ajv.compile(schema);
    if (!validate(body)) throw new Error(`${method} ${path}: ${JSON.stringify(validate.errors)}`);
  };
}
