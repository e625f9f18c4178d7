/** Turns a matrix into the params of each of its runs. */

export interface Axis {
  readonly name: string;
  readonly values: readonly string[];
}

export type Combination = ReadonlyMap<string, string>;

export function gridSize(axes: readonly Axis[]): number {
  return axes.reduce((size, axis) => size * axis.values.length, 1);
}

/** The first axis varies fastest. */
function grid(axes: readonly Axis[]): Map<string, string>[] {
  return Array.from({ length: gridSize(axes) }, (_, position) => {
    let rest = position;
    return new Map(
      axes.map(({ name, values }) => {
        const value = values[rest % values.length] ?? '';
        rest = Math.floor(rest / values.length);
        return [name, value];
      }),
    );
  });
}

/**
 * An include adds its params to each run that it does not contradict. It becomes a run of its own
 * only if no run has any of its values.
 */
export function fanOut(axes: readonly Axis[], includes: readonly Combination[]): Combination[] {
  if (axes.length === 0) return [...includes];
  const cells = grid(axes);
  for (const cell of cells) {
    for (const include of includes) {
      const fits = [...include].every(([name, value]) => (cell.get(name) ?? value) === value);
      if (fits) for (const [name, value] of include) cell.set(name, value);
    }
  }
  const runs: Combination[] = cells;
  for (const include of includes) {
    const isRepresented = [...include].some(([name, value]) => runs.some((run) => run.get(name) === value));
    if (include.size > 0 && !isRepresented) runs.push(include);
  }
  return runs;
}
