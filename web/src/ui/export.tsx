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

interface MenuProps<Choice extends string> {
  label: string;
  choices: Record<Choice, string>;
  choose(choice: Choice): void;
}

function DownloadMenu<Choice extends string>({ label, choices, choose }: MenuProps<Choice>): ReactNode {
  return (
    <Menu.Root modal={false}>
      <Menu.Trigger className="button">
        <Download aria-hidden />
        {label}
        <ChevronDown aria-hidden />
      </Menu.Trigger>
      <Menu.Content className="menu" align="end" sideOffset={4}>
        {Object.entries<string>(choices).map(([choice, name]) => (
          <Menu.Item key={choice} onSelect={() => choose(choice as Choice)}>
            {name}
          </Menu.Item>
        ))}
      </Menu.Content>
    </Menu.Root>
  );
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
      <DownloadMenu label={saving.isPending ? 'Exporting…' : 'Export'} choices={FORMATS} choose={saving.mutate} />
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

type X12Format = 'x12' | 'text-except-x12';

interface RecordDownloadsProps {
  fetch(format: 'text' | X12Format): Answer;
  /** Whether the 947I will be a test interchange. */
  isTest?: boolean;
}

/** Outbound records: all in 80 columns, or as a 947I and a file of those that it cannot carry. */
export function RecordDownloads({ fetch, isTest }: RecordDownloadsProps): ReactNode {
  const saving = useSave(async (format: X12Format) => {
    const answer = await fetch(format);
    // An empty file is no interchange, and would pass for a broken download.
    if (format === 'x12' && !answer.data?.size) throw new Error('There is no gain or loss for a 947I to carry.');
    return answer;
  });
  return (
    <>
      <DownloadButton fetch={() => fetch('text')}>80-column file</DownloadButton>
      <DownloadMenu<X12Format>
        label={saving.isPending ? 'Writing…' : 'X12'}
        choices={{
          x12: `Gains and losses, as ${isTest ? 'a test ' : ''}947I`,
          'text-except-x12': 'The other records, in 80 columns',
        }}
        choose={saving.mutate}
      />
    </>
  );
}
