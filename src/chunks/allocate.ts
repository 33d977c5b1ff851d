/** Memory that another thread can read without a copy. */
export function shared<T>(View: { new (buffer: SharedArrayBuffer): T; BYTES_PER_ELEMENT: number }, length: number): T {
  return new View(new SharedArrayBuffer(length * View.BYTES_PER_ELEMENT));
}
