/** Reads JSON from a server or another program, whose shape cannot be counted on. */
export function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

export function membersOf(value: unknown): Map<string, unknown> {
  return new Map(typeof value === 'object' && value !== null ? Object.entries(value) : []);
}

export function memberOf(value: unknown, key: string): unknown {
  return membersOf(value).get(key);
}

/** An empty string counts as absent. */
export function textOfMember(value: unknown, key: string): string | undefined {
  const member = memberOf(value, key);
  return typeof member === 'string' && member !== '' ? member : undefined;
}
