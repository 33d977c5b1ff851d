import * as Tooltip from '@radix-ui/react-tooltip';
import { Check, TriangleAlert } from 'lucide-react';
import { createContext, type ReactNode, use, useState } from 'react';
import { Link } from 'react-router';
import { useMay } from '../api/session.ts';
import * as format from '../lib/format.ts';
import { CONDITIONS, explainDic, RECORD_CODES, TERMS } from '../lib/supply-codes.ts';
import type { Meaning } from '../lib/vocabulary.ts';

/** In a long list every code would be a stop for the Tab key. There they answer to the pointer, and the Codes page lists them. */
export const InList = createContext(false);

interface ExplainedProps {
  text: string | undefined;
  className?: string;
  children: ReactNode;
}

export function Explained({ text, className = 'term', children }: ExplainedProps): ReactNode {
  const [open, setOpen] = useState(false);
  const inList = use(InList);
  if (!text) return <span className={className}>{children}</span>;
  return (
    <Tooltip.Root open={open} onOpenChange={setOpen}>
      <Tooltip.Trigger
        type="button"
        className={className}
        tabIndex={inList ? -1 : 0}
        aria-description={text}
        onClick={(event) => {
          // A tap has no hover, so it opens the explanation where it would otherwise close it.
          event.preventDefault();
          setOpen(true);
        }}
      >
        {children}
      </Tooltip.Trigger>
      <Tooltip.Portal container={document.getElementById('main')}>
        <Tooltip.Content className="tooltip" sideOffset={5} collisionPadding={8}>
          {text}
        </Tooltip.Content>
      </Tooltip.Portal>
    </Tooltip.Root>
  );
}

export function Term({ name, children }: { name: keyof typeof TERMS; children?: ReactNode }): ReactNode {
  return <Explained text={TERMS[name]}>{children ?? name}</Explained>;
}

export function Code({ of: [label, explanation] }: { of: Meaning }): ReactNode {
  return <Explained text={explanation}>{label}</Explained>;
}

export function Badge({ of: [label, explanation, tone = 'neutral'] }: { of: Meaning }): ReactNode {
  return (
    <Explained text={explanation} className={`badge ${tone}`}>
      {label}
    </Explained>
  );
}

export function Dic({ dic }: { dic: string }): ReactNode {
  return (
    <Explained text={explainDic(dic)} className="term mono">
      {dic}
    </Explained>
  );
}

export function RecordCode({ dic, code }: { dic: string; code: string }): ReactNode {
  const meaning = RECORD_CODES[dic]?.[code];
  return <Explained text={meaning && `${dic} code ${code}: ${meaning}`}>{code}</Explained>;
}

export function Condition({ code, named }: { code: string; named?: boolean }): ReactNode {
  const shown = code.trim() || 'blank';
  return (
    <Explained text={`Condition ${shown}: ${CONDITIONS[code] ?? 'not a valid code'}`}>
      {named ? `Condition ${shown}` : shown}
    </Explained>
  );
}

export function Nsn({ nsn, to = `/items/${encodeURIComponent(nsn)}` }: { nsn: string; to?: string }): ReactNode {
  if (!useMay()('GET /v1/items/{nsn}')) return format.nsn(nsn);
  return (
    <Link className="nsn" to={to}>
      {format.nsn(nsn)}
    </Link>
  );
}

export function Signed({ value }: { value: number }): ReactNode {
  return <span className={value === 0 ? 'muted' : 'strong'}>{format.signed(value)}</span>;
}

export function Goal({ percent, goal }: { percent: number | null; goal: number }): ReactNode {
  if (percent === null) return <span className="muted">Goal {goal}%</span>;
  const met = percent >= goal;
  return (
    <span className={`verdict ${met ? 'good' : 'warn'}`}>
      {met ? <Check aria-hidden /> : <TriangleAlert aria-hidden />}
      {met ? 'Meets' : 'Below'} {goal}% goal
    </span>
  );
}
