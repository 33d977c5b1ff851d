import * as Radix from '@radix-ui/react-dialog';
import { X } from 'lucide-react';
import { type ReactElement, type ReactNode, useState } from 'react';
import type { Schemas } from '../api/client.ts';
import { useAction } from '../api/session.ts';
import { prose } from '../lib/format.ts';
import { Button, Form, type Values } from './fields.tsx';
import { Failure, Refused } from './notices.tsx';

interface DialogProps {
  title: string;
  about: ReactNode;
  trigger?: ReactElement;
  open: boolean;
  onOpenChange(open: boolean): void;
  children: ReactNode;
}

export function Dialog({ title, about, trigger, children, ...root }: DialogProps): ReactNode {
  return (
    <Radix.Root {...root}>
      {trigger && <Radix.Trigger asChild>{trigger}</Radix.Trigger>}
      <Radix.Portal>
        {/* Radix's own overlay locks scrolling with a style element, which the content security policy forbids. */}
        <div className="backdrop">
          <Radix.Content className="dialog" onPointerDownOutside={(event) => event.preventDefault()}>
            <Radix.Title>{title}</Radix.Title>
            <Radix.Description className="about">{about}</Radix.Description>
            {children}
            <Radix.Close className="button quiet close" aria-label="Close">
              <X aria-hidden />
            </Radix.Close>
          </Radix.Content>
        </div>
      </Radix.Portal>
    </Radix.Root>
  );
}

interface ActionProps<Result> extends Pick<DialogProps, 'title' | 'about' | 'trigger'> {
  /** The button that does it. */
  verb: string;
  danger?: boolean;
  done?: string;
  /** Why it cannot be done now. The dialog then says so, in place of asking. */
  obstacle?: Schemas['Note'] | null;
  act(values: Values): Promise<Result>;
  after?(result: Result): void;
  children?: ReactNode;
}

/** Asks before a change, and stays open with the service's reason if it is refused. */
export function ActionDialog<Result>({
  verb,
  danger,
  done,
  obstacle,
  act,
  after,
  children,
  ...dialog
}: ActionProps<Result>) {
  const [open, setOpen] = useState(false);
  const action = useAction(
    act,
    done,
    (result) => {
      setOpen(false);
      after?.(result);
    },
    () => setOpen(false),
  );
  const toggle = (next: boolean): void => {
    action.reset();
    setOpen(next);
  };
  if (obstacle) {
    return (
      <Dialog {...dialog} open={open} onOpenChange={toggle}>
        <Refused code={obstacle.code} message={prose(obstacle.message)} />
      </Dialog>
    );
  }
  return (
    <Dialog {...dialog} open={open} onOpenChange={toggle}>
      <Form onSubmit={(values) => action.mutate(values)}>
        {children}
        <Failure error={action.error} />
        <div className="row end">
          <Button onClick={() => toggle(false)}>Cancel</Button>
          <Button type="submit" look={danger ? 'danger' : 'primary'} busy={action.isPending}>
            {verb}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}
