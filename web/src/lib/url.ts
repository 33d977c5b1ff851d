import { useLocation, useSearchParams } from 'react-router';

export const PAGE_SIZES = [50, 200, 1000];

/** Filters, tabs and the page live in the address, so that every view has a link. */
export function useUrl() {
  const [params, setParams] = useSearchParams();
  const { state } = useLocation();
  const text = (name: string): string | undefined => params.get(name) || undefined;
  /** The cursors of the pages before this one. */
  const trail: string[] = state?.trail ?? [];

  function changed(changes: Record<string, string | undefined>): URLSearchParams {
    // From the browser's own address: the router's may be a render behind a change just made.
    const next = new URLSearchParams(window.location.search);
    for (const [name, value] of Object.entries(changes)) {
      if (value) next.set(name, value);
      else next.delete(name);
    }
    return next;
  }

  return {
    params,
    trail,
    text,
    integer: (name: string): number | undefined => (/^\d+$/.test(text(name) ?? '') ? Number(text(name)) : undefined),
    oneOf: <Code extends string>(name: string, codes: Record<Code, unknown>): Code | undefined =>
      Object.hasOwn(codes, text(name) ?? '') ? (text(name) as Code) : undefined,
    paging: { cursor: text('cursor'), limit: PAGE_SIZES.find((size) => `${size}` === text('limit')) ?? 50 },
    /** Any change of filter starts again from the first page. */
    set: (changes: Record<string, string | undefined>): void =>
      setParams(changed({ ...changes, cursor: undefined }), { replace: true }),
    turn: (cursor: string | undefined, before: string[]): void =>
      setParams(changed({ cursor }), { state: { trail: before } }),
  };
}

/** A page's address with those of the parameters that are set. */
export function address(path: string, parameters: Record<string, string | undefined>): string {
  const given = Object.entries(parameters).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}
