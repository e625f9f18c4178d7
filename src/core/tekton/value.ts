export type ValueType = 'string' | 'array' | 'object';
export type ObjectValue = Readonly<Record<string, string>>;

/** What a param or result holds. */
export type Value = string | readonly string[] | ObjectValue;

export function isArrayValue(value: Value | undefined): value is readonly string[] {
  return Array.isArray(value);
}

export function isObjectValue(value: Value | undefined): value is ObjectValue {
  return typeof value === 'object' && !Array.isArray(value);
}

export function typeOf(value: Value): ValueType {
  if (typeof value === 'string') return 'string';
  return isArrayValue(value) ? 'array' : 'object';
}

/** "a string", "an array" or "an object". */
export function typeWithArticle(type: ValueType): string {
  return type === 'string' ? 'a string' : `an ${type}`;
}

/** Looks up an own property only, since a name that the user chose may be "constructor". */
export function own<Item>(record: Readonly<Record<string, Item>> | undefined, name: string): Item | undefined {
  return record !== undefined && Object.hasOwn(record, name) ? record[name] : undefined;
}

export function mapValue(value: Value, change: (text: string) => string): Value {
  if (typeof value === 'string') return change(value);
  if (isArrayValue(value)) return value.map(change);
  return Object.fromEntries(Object.entries(value).map(([key, text]) => [key, change(text)]));
}

export function stringsIn(value: Value): readonly string[] {
  return typeof value === 'string' ? [value] : Object.values(value);
}
