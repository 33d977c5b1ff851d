import type { Api, Json } from '../support/service.ts';
import { brief, type Entry, linePath, refusal } from './support.ts';

export const receipt = (date: string, more = {}): Entry => ['D6A', 50, 'FB230050250009', date, more];
export const RECEIVED = receipt('2025-01-25');

/** A researcher at one line of a posted run. Corrections are dated 20 February unless they say otherwise. */
export class Desk {
  readonly path: string;

  constructor(
    readonly api: Api,
    run: Json,
    item = 1,
    condition = 'A',
    readonly date = '2025-02-20',
  ) {
    this.path = linePath(run, item, condition);
  }

  look = () => this.api.get(`${this.path}?refresh=true`);
  correct = (findingId: string, more = {}) =>
    this.api.post(`${this.path}/corrections`, { findingId, date: this.date, ...more });
  refused = (findingId: string, more = {}) =>
    refusal(this.api, 'POST', `${this.path}/corrections`, { findingId, date: this.date, ...more });
  undo = ({ correction }: Json, more = {}) =>
    this.api.post(`/v1/corrections/${correction.id}/undo`, { date: this.date, ...more });
  undoRefused = ({ correction }: Json, more = {}) =>
    refusal(this.api, 'POST', `/v1/corrections/${correction.id}/undo`, { date: this.date, ...more });
}

export const sent = ({ correction }: Json) => correction.records.map(brief);
