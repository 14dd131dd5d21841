/** The forms that Node-RED fills in. A name may be any text without spaces, such as `$parent.NAME`. */
const VARIABLE = /^\$(?:\{(\S+)\}|\((\S+)\))$/;

/** The name of the environment variable, if the whole value is `${NAME}` or `$(NAME)`. */
export function variableName(value: unknown): string | undefined {
  const [, inBraces, inParentheses] = (typeof value === 'string' && VARIABLE.exec(value)) || [];
  return inBraces ?? inParentheses;
}

/** A copy in which each value that is a variable is replaced, if `lookUp` knows it. */
export function fillVariables<T extends object>(values: T, lookUp: (name: string) => unknown): T {
  return JSON.parse(JSON.stringify(values), (_, value: unknown) => {
    const variable = variableName(value);
    return (variable && lookUp(variable)) ?? value;
  }) as T;
}
