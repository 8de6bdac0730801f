import type { ShellCommand } from '#android/shell';
import type { Link } from '../devices/link.js';
import type { RecordFile } from '../record/record-file.js';
import type { Narrator } from '../up/narrator.js';
import type { Observer } from '../up/observer.js';

/** A device that is connected, with all that it takes to change it and to tell the service. */
export interface Connected {
  link: Link;
  file: RecordFile;
  observer: Observer;
  narrator: Narrator;
  /** In a dry run, takes each command in place of the device. `about` tells apart two that read the same. */
  rehearse: ((command: ShellCommand, about?: string) => void) | null;
}
