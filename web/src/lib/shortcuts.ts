import { useEffect, useEffectEvent } from 'react';

const OFF = 'qlr.shortcuts-off';
export const shortcutsAreOn = (): boolean => localStorage.getItem(OFF) === null;
export const turnShortcuts = (on: boolean): void =>
  on ? localStorage.removeItem(OFF) : localStorage.setItem(OFF, '1');

/** Single keys, which give way to typing and to dialogs. */
export function useShortcuts(actions: Record<string, (() => void) | undefined>): void {
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    const action = actions[event.key];
    const busy = (event.target as Element).closest?.('input, textarea, select, [role=dialog], [role=menu]');
    if (!action || busy || event.ctrlKey || event.metaKey || event.altKey || !shortcutsAreOn()) return;
    event.preventDefault();
    action();
  });
  useEffect(() => {
    const listener = (event: KeyboardEvent): void => onKey(event);
    window.addEventListener('keydown', listener);
    return () => window.removeEventListener('keydown', listener);
  }, []);
}
