import type { ReactNode } from 'react';
import { REASONS, REFUSALS, WARNINGS } from '../lib/doubts.ts';
import { HOLDS, INVENTORY_TYPES } from '../lib/inventory-codes.ts';
import { CONDITIONS, DICS, RECORD_CODES, TERMS } from '../lib/supply-codes.ts';
import { CAUSES, ERRORS, FEED_SOURCES, type Meaning, OUTCOMES, RUN_REPORTS } from '../lib/vocabulary.ts';
import { Card, Page } from '../ui/layout.tsx';

const SECTIONS: Record<string, Meaning[]> = {
  Terms: Object.entries(TERMS),
  Outcomes: Object.values(OUTCOMES),
  'Why a line is not compared': Object.values(REASONS),
  'Why a count is held': Object.values(HOLDS),
  'Types of inventory': Object.values(INVENTORY_TYPES),
  Warnings: Object.values(WARNINGS),
  Refusals: Object.values(REFUSALS),
  'Sources on the feed': Object.values(FEED_SOURCES),
  'Error types': Object.values(ERRORS),
  Causes: Object.values(CAUSES),
  Reports: Object.entries(RUN_REPORTS).map(([name, [, about]]) => [name, about]),
  'Document identifier codes (DIC)': Object.entries(DICS),
  Conditions: Object.entries(CONDITIONS),
  'Codes on outbound records': Object.entries(RECORD_CODES).flatMap(([dic, codes]) =>
    Object.entries(codes).map(([code, meaning]): Meaning => [`${dic} ${code}`, meaning]),
  ),
};

export function Codes(): ReactNode {
  return (
    <Page title="Codes" about="Anything with a dotted underline explains itself where it appears. This is all of them.">
      <div className="columns">
        {Object.entries(SECTIONS).map(([title, meanings]) => (
          <Card key={title} title={title}>
            <dl className="glossary">
              {meanings.map(([code, meaning]) => (
                <div key={code}>
                  <dt>{code}</dt>
                  <dd>{meaning}</dd>
                </div>
              ))}
            </dl>
          </Card>
        ))}
      </div>
    </Page>
  );
}
