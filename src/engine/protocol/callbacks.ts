/** Methods of arrays and strings that never keep the function that they are given. */
export const CALLBACK_TAKERS: ReadonlySet<unknown> = new Set([
  ...["map", "flatMap", "filter", "forEach", "reduce", "some", "every"],
  ...["find", "findIndex", "findLast", "findLastIndex", "sort", "toSorted", "replace", "replaceAll"],
]);
