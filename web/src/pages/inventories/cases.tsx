import type { ReactNode } from 'react';
import { useApi } from '../../api/client.ts';
import { money, signed } from '../../lib/format.ts';
import { Loaded } from '../../ui/states.tsx';
import { QuestionDialog } from '../line/ask-depot.tsx';
import { CaseCard } from '../line/case.tsx';

export function InventoryCases({ inventoryId }: { inventoryId: number }): ReactNode {
  return (
    <Loaded query={useApi('get', '/v1/cases', { params: { query: { inventoryId } } })}>
      {({ items }) =>
        items.map((found) => (
          <CaseCard
            key={found.id}
            found={found}
            about={`${signed(found.remaining)} in condition ${found.condition}, worth ${money(found.remainingValue)}. If the count was wrong, ask for a recount.`}
            ask={<QuestionDialog depot={found.ric} findCase={async () => found} />}
          />
        ))
      }
    </Loaded>
  );
}
