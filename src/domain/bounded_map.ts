/** Sets an entry, and drops the oldest of a map that is full. */
export function keepBounded<Value>(map: Map<string, Value>, [key, value]: [string, Value], limit: number): Value {
  map.delete(key);
  if (map.set(key, value).size > limit) map.delete(map.keys().next().value!);
  return value;
}
