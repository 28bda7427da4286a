/** Plain nested objects, arrays, strings, numbers, booleans and null. */
export type ConfigTree = { [key: string]: unknown };

/** Objects merge deeply; for anything else, lists included, the later tree wins. The inputs are left alone. */
export function mergeTrees(...trees: ConfigTree[]): ConfigTree {
  // A map has no inherited keys, so `constructor` and `__proto__` are names like any other.
  const merged = new Map<string, unknown>();
  for (const [key, value] of trees.flatMap((tree) => Object.entries(tree))) {
    const earlier = merged.get(key);
    if (isTree(value)) merged.set(key, mergeTrees(isTree(earlier) ? earlier : {}, value));
    else if (value !== undefined) merged.set(key, value);
  }
  return Object.fromEntries(merged);
}

function isTree(value: unknown): value is ConfigTree {
  return Object.prototype.toString.call(value) === '[object Object]';
}
