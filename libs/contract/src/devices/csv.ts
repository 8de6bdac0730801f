import type { Device } from './schemas.js';

type Cell = string | number | null;

/** A column headed `label:NAME` holds the label NAME. */
export const LABEL_PREFIX = 'label:';

/** This column has a device's id and group as JSON, where an import could not tell them from their own cells. */
export const EXACT_COLUMN = 'exact';

const FORMULA = /^\s*[=+@-]/;
/** The marks that reorder text on screen. */
const REORDERING = /[\u202a-\u202e\u2066-\u2069]/g;
/** A formula, or text that an import would tidy, take for no value, or take for a spreadsheet's damage. */
const FRAGILE = /^[\s\p{Cf}'=+@-]|[\s\p{Cf}]$|\xa0|^(?:\d(?:[.,]\d+E\+?|E\+)\d{1,3}|#[A-Z/0]+[!?]|#N\/A|)$/iu;

const escaped = (text: string): string => text.replace(REORDERING, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);

/** Programs read these cells, so they differ from the text only where that would be unsafe. */
export function textCell(text: string): string {
  return escaped(text).replace(FORMULA, "'$&");
}

function exactCell({ id, group }: Device): Cell {
  const fragile = Object.entries({ id, group }).filter(
    ([, text]) => text !== null && (FRAGILE.test(text) || textCell(text) !== text),
  );
  return fragile.length > 0 ? escaped(JSON.stringify(Object.fromEntries(fragile))) : null;
}

/** A leading apostrophe marks a label that an import takes just as it is. */
function labelCell({ labels }: Device, name: string): Cell {
  const value = Object.hasOwn(labels, name) ? labels[name] : undefined;
  if (value === undefined) return null;
  return FRAGILE.test(value) ? `'${value}` : value;
}

/** The columns of the devices' CSV, which its labels follow. Programs may count them, so a new one goes last. */
export const DEVICE_COLUMNS: Record<string, (device: Device) => Cell> = {
  id: ({ id }) => textCell(id),
  group: ({ group }) => group && textCell(group),
  model: ({ model }) => model && textCell(model),
  api: ({ api }) => api,
  mode: ({ mode }) => mode,
  deep: ({ deep }) => deep,
  light: ({ light }) => light,
  since: ({ since }) => since,
  presence: ({ presence }) => presence,
  lastEventAt: ({ lastEventAt }) => lastEventAt,
  nextWindowAt: ({ nextWindow }) => nextWindow?.at ?? null,
  contact: ({ contact }) => contact,
  lastHeardAt: ({ lastHeardAt }) => lastHeardAt,
  reachableAt: ({ reachableAt }) => reachableAt,
  manufacturer: ({ manufacturer }) => manufacturer && textCell(manufacturer),
  basis: ({ basis }) => basis,
  doubts: ({ doubts }) => doubts.map(({ code }) => code).join(' '),
  [EXACT_COLUMN]: exactCell,
};

/** The header and the lines of the devices' CSV, which loads back as an inventory. */
export function deviceSheet(labelNames: readonly string[]) {
  return {
    /** For `csv-stringify`: readers trim a marked label that is not quoted. */
    options: { quoted_match: /^'.*\s$/ },
    headers: [...Object.keys(DEVICE_COLUMNS), ...labelNames.map((name) => LABEL_PREFIX + name)],
    cellsOf: (device: Device): Cell[] => [
      ...Object.values(DEVICE_COLUMNS).map((cellOf) => cellOf(device)),
      ...labelNames.map((name) => labelCell(device, name)),
    ],
  };
}
