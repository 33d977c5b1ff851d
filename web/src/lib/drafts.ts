import { useState } from 'react';

const PREFIX = 'qlr.draft.';

/** Text that is typed and not yet saved. It lasts as long as the tab, through other pages and a lapsed session. */
export function useDraft(name: string): [text: string, keep: (text: string) => void] {
  const [text, setText] = useState(() => sessionStorage.getItem(PREFIX + name) ?? '');
  function keep(typed: string): void {
    setText(typed);
    if (typed) sessionStorage.setItem(PREFIX + name, typed);
    else sessionStorage.removeItem(PREFIX + name);
  }
  return [text, keep];
}

export function forgetDrafts(): void {
  for (const name of Object.keys(sessionStorage)) if (name.startsWith(PREFIX)) sessionStorage.removeItem(name);
}
