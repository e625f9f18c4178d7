/** As `flatMap`, which V8 runs many times slower. It is for the lists of a whole project, which each edit makes anew. */
export function joinLists<Holder, Item>(
  holders: readonly Holder[],
  listOf: (holder: Holder) => readonly Item[],
): Item[] {
  const joined: Item[] = [];
  for (const holder of holders) for (const item of listOf(holder)) joined.push(item);
  return joined;
}
