export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * `{ ...base, ...more }`, for code that runs for every record. When a literal begins with a spread and then adds a
 * field, Node 20 makes a new hidden class for each object, which is 20 times slower and slows all that reads it.
 */
export function merged<A extends object, B extends object>(base: A, more: B): A & B {
  // Assigning a field of this name would set the prototype.
  if (Object.hasOwn(base, '__proto__') || Object.hasOwn(more, '__proto__')) return { ...base, ...more };
  return Object.assign({}, base, more);
}
