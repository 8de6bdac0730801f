import { contactOf, type ContactState, type Hearing } from '../outlook/contact.js';
import { outlookOf, type Outlook } from '../outlook/outlook.js';
import type { DeviceState } from '../repair/device-state.js';
import type { Moment } from '../repair/extend.js';
import { footingOf, type DatedDoubt, type Footing } from './basis.js';

export interface Present extends Footing<DatedDoubt> {
  outlook: Outlook;
  contact: ContactState;
}

interface Known {
  deviceState: DeviceState;
  hearing: Hearing;
}

/** A stored device advanced to `moment`, with what that state rests on. */
export function presentAt({ deviceState, hearing }: Known, moment: Moment): Present {
  const { checkpoint, recordedThrough } = deviceState;
  const outlook = outlookOf(checkpoint, Math.max(moment.now, recordedThrough), moment.silenceMs);
  const contact = contactOf(checkpoint, hearing, moment);
  const absences = {
    silent: contact.contact === 'silent' ? contact.silentAt : null,
    overdue: outlook.missedWindow?.latest,
  };
  return { ...footingOf(outlook.state, deviceState, absences), outlook, contact };
}
