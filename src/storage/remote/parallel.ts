/** Maps with at most `most` at work at once. After a failure no more are begun, and those at work are waited for. */
export async function inParallel<T, U>(items: T[], most: number, work: (item: T) => Promise<U>): Promise<U[]> {
  const results: U[] = [];
  const failures: unknown[] = [];
  let next = 0;
  async function lane(): Promise<void> {
    for (let index; failures.length === 0 && (index = next++) < items.length;) {
      results[index] = await work(items[index]);
    }
  }
  await Promise.all(
    Array.from({ length: Math.min(most, items.length) }, () => lane().catch((error) => failures.push(error))),
  );
  if (failures.length > 0) throw failures[0];
  return results;
}
