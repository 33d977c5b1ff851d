const NAME = 'qlr.key';
const listeners = new Set<() => void>();

export const storedKey = (): string | null => sessionStorage.getItem(NAME) ?? localStorage.getItem(NAME);

/** Kept for this tab only, unless the user asks for more. */
export function keepKey(key: string, remember: boolean): void {
  (remember ? localStorage : sessionStorage).setItem(NAME, key);
  for (const listener of listeners) listener();
}

function forgetKey(): void {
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

let csrfToken: string | null = null;

/** A person who has signed in has a cookie in place of a key, and proves each change with this token. */
export function keepSession(token: string | null): void {
  csrfToken = token;
  for (const listener of listeners) listener();
}

/** Changes whenever someone else is signed in. */
export const credential = (): string | null => storedKey() ?? csrfToken;

export function credentialHeader(): [name: string, value: string] {
  const key = storedKey();
  return key ? ['authorization', `Bearer ${key}`] : ['x-csrf-token', csrfToken ?? ''];
}

export function forgetCredential(): void {
  if (storedKey() === null) keepSession(null);
  else forgetKey();
}
