interface ViewType<T> {
  new (buffer: ArrayBufferLike): T;
  BYTES_PER_ELEMENT: number;
}

/** Another thread can read shared memory without a copy. But the collector does not count it, and so is slow to free it. */
export function allocate<T>(View: ViewType<T>, length: number, isShared: boolean): T {
  return new View(new (isShared ? SharedArrayBuffer : ArrayBuffer)(length * View.BYTES_PER_ELEMENT));
}
