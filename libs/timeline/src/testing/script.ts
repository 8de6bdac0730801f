import { DEFAULT_SILENCE_MS, outlookOf, timelineOf } from '../index.js';
import { START } from './random-events.js';

/** `h:mm` or `h:mm:ss` after the start, as epoch milliseconds. */
export function time(text) {
  const [hours, minutes, seconds = 0] = text.split(':').map(Number);
  return START + ((hours * 60 + minutes) * 60 + seconds) * 1000;
}

function clock(at) {
  const seconds = Math.floor((at - START) / 1000);
  const text = `${Math.floor(seconds / 3600)}:${String(Math.floor(seconds / 60) % 60).padStart(2, '0')}`;
  return seconds % 60 === 0 ? text : `${text}:${String(seconds % 60).padStart(2, '0')}`;
}

export const screen = (on) => ({ type: 'screen', on });
export const observed = (mode) => ({ type: 'observed', mode });

/** From a table of `[time, body, { seq, source }]`, numbered in order unless it says otherwise. */
export function eventsOf(table) {
  return table.map(([at, body, envelope], index) => ({
    at: time(at),
    seq: index,
    source: null,
    tie: 0,
    body,
    ...envelope,
  }));
}

export function script(table, until) {
  const { transitions, checkpoint } = timelineOf(eventsOf(table), time(until));
  const { nextWindow, missedWindow, ...outlook } = outlookOf(checkpoint, time(until), DEFAULT_SILENCE_MS);
  const window = nextWindow ?? missedWindow;
  return {
    ...outlook,
    transitions,
    /** `[time, mode]` for each change of mode. */
    modes: transitions
      .filter(({ mode }, index) => mode !== transitions[index - 1]?.mode)
      .map(({ at, mode }) => [clock(at), mode]),
    /** `[earliest, at, latest]` of the next window, or of the one that was missed. */
    window: window && [window.earliest, window.at, window.latest].map(clock),
  };
}
