const NAME = 'qlr.key';
const listeners = new Set<() => void>();

export const storedKey = (): string | null => sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME);

/** Kept for this tab only, unless the user asks for more. */
export function keepKey(key: string, remember: boolean): void {
  (remember ? localStorage : sessionStorage).setItem(NAME, key);
  for (const listener of listeners) listener();
}

export function forgetKey(): void {
  if (storedKey() === null) return;
  sessionStorage.removeItem(NAME);
  localStorage.removeItem(NAME);
  for (const listener of listeners) listener();
}

export function watchKey(listener: () => void): () => void {
  listeners.add(listener);
  window.addEventListener('storage', listener);
  return () => {
    listeners.delete(listener);
    window.removeEventListener('storage', listener);
  };
}
