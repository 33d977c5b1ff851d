import { Keyboard } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { shortcutsAreOn, turnShortcuts, useShortcuts } from '../lib/shortcuts.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Button, Checkbox } from '../ui/fields.tsx';

const KEYS = {
  '/': 'Search by stock number, name or document',
  j: 'Next case, in the queue or in a drill-down',
  k: 'Previous case',
  Enter: 'Open the case',
  u: 'From a drill-down, back up to the queue',
  '?': 'This list',
};

export function Help(): ReactNode {
  const [open, setOpen] = useState(false);
  useShortcuts({ '?': () => setOpen(true) });
  return (
    <Dialog
      title="Keyboard shortcuts"
      about="They work whenever you are not typing in a field."
      open={open}
      onOpenChange={setOpen}
      trigger={
        <Button look="quiet" aria-label="Keyboard shortcuts" title="Keyboard shortcuts">
          <Keyboard aria-hidden />
        </Button>
      }
    >
      <dl className="glossary keys">
        {Object.entries(KEYS).map(([key, does]) => (
          <div key={key}>
            <dt>
              <kbd>{key}</kbd>
            </dt>
            <dd>{does}</dd>
          </div>
        ))}
      </dl>
      <Checkbox
        label="Use single-key shortcuts"
        defaultChecked={shortcutsAreOn()}
        onChange={({ target }) => turnShortcuts(target.checked)}
      />
    </Dialog>
  );
}
