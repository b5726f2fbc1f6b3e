/** Sorts items by the groups that own them. Group `g` has the items `order[starts[g]]` up to `order[starts[g + 1]]`, as they came. */
export function countingSort(owners: Int32Array, groups: number): { order: Int32Array; starts: Int32Array } {
  const starts = new Int32Array(groups + 2);
  for (let at = 0; at < owners.length; at++) starts[owners[at] + 2]++;
  for (let group = 2; group < starts.length; group++) starts[group] += starts[group - 1];
  const order = new Int32Array(owners.length);
  for (let at = 0; at < owners.length; at++) order[starts[owners[at] + 1]++] = at;
  return { order, starts };
}
