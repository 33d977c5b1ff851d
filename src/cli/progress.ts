import type { LeftOut } from '../folders/contents.ts';
import type { Warning } from '../records/result.ts';
import { plain } from './output.ts';

/** One line on standard error that is rewritten as work goes on. Off a terminal, a line for each stage of long work. */
export class Progress {
  private readonly started = Date.now();
  private shown = '';

  show(stage: string, fraction?: number): void {
    if (process.stderr.isTTY) {
      process.stderr.write(`\r\x1b[K${stage}${fraction === undefined ? '' : ` ${Math.floor(fraction * 100)}%`}`);
    } else if (stage !== this.shown && Date.now() - this.started > 2000) {
      process.stderr.write(`${stage}\n`);
      this.shown = stage;
    }
  }

  /** What a reader noticed in a file. It stays on the screen. */
  warn(file: string, warnings: readonly Warning[]): void {
    this.clear();
    for (const { code, message } of warnings) process.stderr.write(plain(`${file}: ${message} (${code})\n`));
  }

  leaveOut(folder: string, files: readonly LeftOut[]): void {
    for (const { path, reason } of files)
      process.stderr.write(plain(`Left out of ${folder}: ${path}, as ${reason}.\n`));
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
