import * as Menu from '@radix-ui/react-dropdown-menu';
import { useMutation } from '@tanstack/react-query';
import { ChevronDown, Download, Printer } from 'lucide-react';
import type { ReactNode } from 'react';
import { save } from '../api/client.ts';
import { Button } from './fields.tsx';
import { announce } from './notices.tsx';

const FORMATS = { csv: 'CSV', xlsx: 'Excel workbook', text: 'Printer text' } as const;
type Format = keyof typeof FORMATS;
type Answer = Parameters<typeof save>[0];

function useSave<Input = void>(fetch: (input: Input) => Answer) {
  return useMutation({
    mutationFn: (input: Input) => save(fetch(input)),
    onError: ({ message }) => announce(message, true),
  });
}

/** An export holds every row that the filters let through, not only the page on screen. */
export function Export({ fetch }: { fetch(format: Format): Answer }): ReactNode {
  const saving = useSave(fetch);
  return (
    <>
      <Button onClick={() => window.print()}>
        <Printer aria-hidden />
        Print
      </Button>
      <Menu.Root modal={false}>
        <Menu.Trigger className="button">
          <Download aria-hidden />
          {saving.isPending ? 'Exporting…' : 'Export'}
          <ChevronDown aria-hidden />
        </Menu.Trigger>
        <Menu.Content className="menu" align="end" sideOffset={4}>
          {Object.entries(FORMATS).map(([format, name]) => (
            <Menu.Item key={format} onSelect={() => saving.mutate(format as Format)}>
              {name}
            </Menu.Item>
          ))}
        </Menu.Content>
      </Menu.Root>
    </>
  );
}

export function DownloadButton({ fetch, children }: { fetch(): Answer; children: ReactNode }): ReactNode {
  const saving = useSave(fetch);
  return (
    <Button busy={saving.isPending} onClick={() => saving.mutate()}>
      <Download aria-hidden />
      {children}
    </Button>
  );
}
