import type { Sign } from '#android';
import type { Cause } from '#contract';
import { formatDuration } from '#rules';
import type { Subject } from './subject.js';

export type Rule = (subject: Subject) => Cause | null;

/** A sentence for each of the signs that was seen, with the file's own words. Empty if none was. */
export function said({ seen }: Subject, signs: ([Sign, string] | false)[]): string {
  const sentences = signs
    .filter((row) => row !== false)
    .flatMap(([sign, sentence]) => {
      const sighting = seen(sign);
      if (!sighting) return [];
      const length =
        sighting.lengthMs >= 1000 ? ` by up to ${formatDuration(sighting.lengthMs - (sighting.lengthMs % 1000))}` : '';
      return `${sentence}${length} (\`${sighting.quote}\`).`;
    });
  return sentences.join(' ');
}

/** A command for the device, with `PACKAGE` and `UID` filled in where they are known. */
export function adb({ package: name, uid }: Subject, command: string): string {
  return `adb shell ${command.replace(/PACKAGE|UID/, (word) => String((word === 'UID' ? uid : name) ?? word))}`;
}

export function exempting(
  subject: Subject,
  remedy = 'Put the app on the user tier.',
): Pick<Cause, 'remedy' | 'command'> {
  return { remedy, command: adb(subject, 'dumpsys deviceidle whitelist +PACKAGE') };
}

export const isListed = ({ tier }: Subject): boolean => tier === 'user' || tier === 'system' || tier === 'except_idle';

interface Plain {
  code: Cause['code'];
  title: string;
  signs: [Sign, string][];
  remedy: string;
  command?: string;
}

/** The rule for a limit that applies whenever one of its signs is seen. */
export function plain({ code, title, signs, remedy, command }: Plain): Rule {
  return (subject) => {
    const evidence = said(subject, signs);
    return evidence
      ? { code, certain: true, title, evidence, remedy, command: command ? adb(subject, command) : null }
      : null;
  };
}
