import { BatchReader, type Seen } from './batch-reader.ts';
import type { BatchSink, IntakeOptions, Receipt } from './contract.ts';
import { withFile } from './file/open.ts';
import { identify } from './identify.ts';

/**
 * The one way in for a user's file. Each record goes to the sink as accepted or rejected, in order. A Refusal fails the
 * file whole: the caller then discards whatever the sink had accepted.
 */
export function readBatch(
  source: AsyncIterable<Uint8Array>,
  options: IntakeOptions,
  sink: BatchSink,
  watch?: (seen: Seen) => void,
): Promise<Receipt> {
  return withFile(source, async (file) => {
    const { form, read } = await identify(file, options);
    const batch = new BatchReader(options, sink, form, file.encoding, watch);
    await read(batch);
    await sink.drain();
    return batch.receipt();
  });
}
