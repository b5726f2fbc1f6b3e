/** Returns the array, or a longer copy of it, with room at `index`. */
export function withRoom(array: Int32Array<ArrayBuffer>, index: number): Int32Array<ArrayBuffer> {
  if (index < array.length) return array;
  const larger = new Int32Array(Math.max(64, index * 2));
  larger.set(array);
  return larger;
}
