import Ajv, { type ErrorObject, type ValidateFunction } from 'ajv';
import type { Property, Schema } from './schema';

const ajv = new Ajv({ coerceTypes: 'array', useDefaults: true, strict: false, meta: false, validateSchema: false });
const validators = new Map<Schema, ValidateFunction>();

/** Coerces a node's properties and fills in defaults. An error names the property and what it must be. */
export function readConfig(
  schema: Schema,
  given: Readonly<Record<string, unknown>>,
  credentials: Readonly<Record<string, unknown>> = {},
): Record<string, unknown> {
  const config: Record<string, unknown> = {};
  for (const [name, property] of Object.entries(schema.properties)) {
    const raw = property.secret ? credentials[name] : given[name];
    const value = typeof raw === 'string' && !property.secret ? raw.trim() : raw;
    // Node-RED leaves ${NAME} as it is when the variable is not set.
    const [, variable] = (typeof value === 'string' && /^\$\{(\w+)\}$/.exec(value)) || [];
    if (variable) throw new Error(`"${name}" uses the environment variable ${variable}, which is not set.`);
    // The editor stores an empty field as ''.
    if (value !== '' && value !== null && value !== undefined) config[name] = structuredClone(value);
  }
  const validate = validatorOf(schema);
  if (!validate(config)) throw new Error(explain(validate.errors![0]!, schema, config));
  return config;
}

function validatorOf(schema: Schema): ValidateFunction {
  const { properties } = schema;
  const required = Object.keys(properties).filter((name) => properties[name]?.default === undefined);
  const validate = validators.get(schema) ?? ajv.compile({ type: 'object', properties, required });
  validators.set(schema, validate);
  return validate;
}

function explain(error: ErrorObject, schema: Schema, config: Record<string, unknown>): string {
  const [, name, ...inner] = error.instancePath.split('/');
  if (!name) return `"${String(error.params.missingProperty)}" is not set. Open the node and fill it in.`;
  const property = schema.properties[name]!;
  if (inner.length > 0) return `"${name}" is wrong at ${inner.join('.')}: it ${error.message}.`;
  const actual = property.secret ? '' : `, not ${JSON.stringify(config[name]).slice(0, 60)}`;
  return `"${name}" must be ${expectation(property)}${actual}.`;
}

function expectation({ type, enum: choices, minimum, maximum, pattern }: Property): string {
  if (choices) return `one of ${choices.join(', ')}`;
  if (type === 'boolean') return 'true or false';
  if (type === 'array') return 'a list';
  if (type === 'string') return pattern ? `text that matches ${pattern}` : 'text';
  const number = type === 'integer' ? 'a whole number' : 'a number';
  if (minimum === undefined) return number;
  return maximum === undefined ? `${number} of ${minimum} or more` : `${number} from ${minimum} to ${maximum}`;
}
