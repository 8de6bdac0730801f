import { MAX_LISTED_PACKAGES } from '#contract';
import { detached, isPackageName, someOf, TIERS, type PackageLists, type Tier } from '../text/index.js';

const MAX_NAMED_PACKAGES = 10;

const EDIT = /\bdeviceidle +(|except-idle-|sys-)whitelist +("?[+-][A-Za-z][^;&|#>]*)/g;
const ANSWER = /^\s*(Added:|Removed:|Removed|Restored|Unknown package:) ([\w.]{1,223})\s*$/;

/** What an answer says was done, as the list and the sign of the command. */
const ANSWERS: Record<string, [list: string, sign: string]> = {
  'Added:': ['', '+'],
  'Removed:': ['', '-'],
  Removed: ['sys-', '-'],
  Restored: ['sys-', '+'],
};

export function isWhitelistEdit(line: string): boolean {
  return (line.search(EDIT) >= 0 && !/^\s*(?:#|REM\b|::)/i.test(line)) || isPackageName(ANSWER.exec(line)?.[2] ?? '');
}

/** Follows the commands that change a whitelist, and the device's answers to them. */
export class WhitelistEdits {
  /** By tier and package: whether it was last put on that tier, or taken off. */
  private readonly edits = new Map(TIERS.map((tier) => [tier, new Map<string, boolean>()]));
  private readonly unknown = new Set<string>();

  /** False when the line, or a part of it, is not understood. */
  read(line: string): boolean {
    const [, word = '', answered] = ANSWER.exec(line) ?? [];
    if (answered) return this.readAnswer(word, answered);
    const results = [...line.replace(/["']/g, '').matchAll(EDIT)].flatMap(([, list = '', words = '']) =>
      words
        .trim()
        .split(/\s+/)
        .map((argument) => this.edit(list, argument.charAt(0), argument.slice(1))),
    );
    return !results.includes(false);
  }

  /** A whole listing that was taken later shows what came of the commands. */
  clear(): void {
    for (const edits of this.edits.values()) edits.clear();
  }

  /** The packages that were put on each tier. */
  get added(): PackageLists | null {
    return this.applyTo(null);
  }

  applyTo(lists: PackageLists | null): PackageLists | null {
    const listOf = (tier: Tier): string[] | null => {
      const edits = this.edits.get(tier) ?? new Map<string, boolean>();
      const names = [...new Set([...(lists?.[tier] ?? []), ...edits.keys()])].filter((name) => edits.get(name) ?? true);
      return lists?.[tier] || names.length > 0 ? names : null;
    };
    const edited = Object.fromEntries(TIERS.map((tier) => [tier, listOf(tier)])) as PackageLists;
    return TIERS.some((tier) => edited[tier]) ? edited : null;
  }

  get warnings(): string[] {
    const removed = [...this.edits.values()].flatMap((edits) =>
      [...edits].flatMap(([name, isOn]) => (isOn ? [] : name)),
    );
    return [
      this.unknown.size > 0 &&
        `The device has no such package, so it is left out: ${someOf([...this.unknown], MAX_NAMED_PACKAGES)}.`,
      removed.length > 0 &&
        `Commands that take a package off a list are not imported: ${someOf(removed, MAX_NAMED_PACKAGES)}.`,
    ].filter((warning) => warning !== false);
  }

  private readAnswer(word: string, name: string): boolean {
    const done = ANSWERS[word];
    // Both commands that add give the same answer.
    if (done) return (word === 'Added:' && this.edits.get('exceptIdle')?.has(name)) || this.edit(...done, name);
    for (const edits of this.edits.values()) edits.delete(name);
    if (this.unknown.size < MAX_LISTED_PACKAGES) this.unknown.add(detached(name));
    return true;
  }

  private edit(list: string, sign: string, name: string): boolean {
    const edits = this.edits.get(list === '' ? 'user' : list === 'sys-' ? 'removedFromSystem' : 'exceptIdle');
    if (!edits || edits.size >= MAX_LISTED_PACKAGES || !'+-'.includes(sign) || !isPackageName(name)) return false;
    edits.set(detached(name), sign === (list === 'sys-' ? '-' : '+'));
    return true;
  }
}
