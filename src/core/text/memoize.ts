/** Computes once for each object, for work that several rules or commands share. */
export function memoize<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const known = new WeakMap<Key, Result>();
  return (key) => {
    let result = known.get(key);
    if (result === undefined && !known.has(key)) known.set(key, (result = compute(key)));
    return result as Result;
  };
}

/** The value for a key, which is computed and stored the first time. */
export function cached<Key, Value>(values: Map<Key, Value>, key: Key, compute: (key: Key) => Value): Value {
  const known = values.get(key);
  if (known !== undefined || values.has(key)) return known as Value;
  const value = compute(key);
  values.set(key, value);
  return value;
}
