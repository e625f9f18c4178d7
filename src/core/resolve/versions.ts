/** Version numbers, and the constraints on them that the hub resolver takes. */
interface Version {
  readonly numbers: readonly number[];
  readonly prerelease: string;
}

const VERSION = /^v?(\d+(?:\.\d+)*)(?:-?([A-Za-z~][\w.~-]*)|-(\d[\w.~-]*))?(?:\+[\w.~-]+)?$/;
const CONSTRAINT = /^\s*(=|!=|>=|<=|>|<|~>|)\s*(\S+)\s*$/;

function parseVersion(text: string): Version | undefined {
  const [, numbers, named, numbered] = VERSION.exec(text) ?? [];
  return numbers === undefined
    ? undefined
    : { numbers: numbers.split('.').map(Number), prerelease: named ?? numbered ?? '' };
}

/** A number that is left out is 0. */
function compareNumbers(a: readonly number[], b: readonly number[]): number {
  const differences = (a.length > b.length ? a : b).map((_, at) => (a[at] ?? 0) - (b[at] ?? 0));
  return differences.find((difference) => difference !== 0) ?? 0;
}

function compare(a: Version, b: Version): number {
  const ofPrereleases =
    a.prerelease && b.prerelease
      ? a.prerelease.localeCompare(b.prerelease, 'en', { numeric: true })
      : b.prerelease.length - a.prerelease.length;
  return compareNumbers(a.numbers, b.numbers) || ofPrereleases;
}

function holds(operator: string, version: Version, bound: Version): boolean {
  const order = compare(version, bound);
  if (operator === '' || operator === '=' || operator === '!=') return (order === 0) === (operator !== '!=');
  // A prerelease is within a range only if the bound is a prerelease of the same version.
  if (version.prerelease !== '' && (bound.prerelease === '' || compareNumbers(version.numbers, bound.numbers) !== 0))
    return false;
  if (operator !== '~>')
    return (order === 0 && operator.endsWith('=')) || (operator.startsWith('>') ? order > 0 : order < 0);
  if (bound.prerelease !== '' && version.prerelease === '') return false;
  // All but the last number that is written must be the same.
  const isInSeries = bound.numbers.slice(0, -1).every((number, at) => (version.numbers[at] ?? 0) === number);
  return order >= 0 && isInSeries;
}

/** Such as `0.9`, `~> 0.9.0` or `>= 0.7, < 1`. Nothing for a text that is no constraint. */
export function parseConstraint(text: string): ((version: string) => boolean) | undefined {
  const parts = text.split(',').map((part) => {
    const [, operator = '', written = ''] = CONSTRAINT.exec(part) ?? [];
    const bound = parseVersion(written);
    return bound && { operator, bound };
  });
  if (parts.includes(undefined)) return undefined;
  return (candidate) => {
    const version = parseVersion(candidate);
    return parts.every((part) => version && part && holds(part.operator, version, part.bound));
  };
}

export function newestOf(texts: readonly string[]): string | undefined {
  const versions = texts.flatMap((text) => {
    const version = parseVersion(text);
    return version ? { text, version } : [];
  });
  return versions.sort((a, b) => compare(b.version, a.version))[0]?.text;
}
