// How each kind of device is used. A habit's first events set whatever the day before may have left otherwise.

import { HOUR_MS, type Day } from './day.js';

export type Habit = (day: Day) => void;

/** Eight hours of picking with a break. Then it goes into its cradle, or is left on a shelf. */
export const warehouseShift: Habit = (day) => {
  day.charger(false);
  if (day.random.chance(day.isWeekend ? 0.45 : 0.05)) return void day.use([0.5, 2]);
  for (const untilHour of [3.7, 7.6]) {
    while (day.isBefore(untilHour)) day.use([15, 50]).wait([2, 22]);
    day.wait([20, 35]);
  }
  day.move();
  if (day.random.chance(0.25)) day.charger(true);
  else day.charge([80, 150]);
  if (day.random.chance(0.3)) day.wait([120, 420]).move();
};

/** The shop's sockets are switched off at closing time, so it spends the night on its battery. */
export const shopKiosk: Habit = (day) => {
  day.charger(true).screen(true);
  day.waitUntil(day.isWeekend ? 9 : 12).wait([0, 25]);
  day.screen(false).wait([2, 15]).charger(false);
  // The cleaners push it aside.
  if (day.random.chance(0.35)) day.wait([70, 200]).move();
};

export const mainsKiosk: Habit = (day) => {
  day.charger(true).use([700, 740]);
};

/** Glanced at and shaken all day, charged in the evening, and worn through the night. */
export const wornWatch: Habit = (day) => {
  while (day.isBefore(13.5)) {
    day.use([0.1, 1.5]).wait([25, 70]);
    day.move().wait([20, 80]);
  }
  day.charge([45, 80]).use([0.2, 1]);
  for (let turns = day.random.between(0, 3); turns > 0; turns--) day.wait([100, 220]).move();
};

/** Rides along on weekdays, in and out of coverage, and stays in the depot otherwise. */
export const deliveryRound: Habit = (day) => {
  if (day.isWeekend && day.random.chance(0.7)) return void day.add({ type: 'heartbeat' });
  day.use([8, 20]).charge([60, 120]);
  while (day.isBefore(8.5)) {
    day.use([2, 8]).wait([15, 40]).move();
    if (day.random.chance(0.2)) day.loseNetwork([10, 35]);
    day.wait([5, 30]);
  }
  day.use([5, 12]);
};

/** As `deliveryRound`, for a driver who switches it off afterwards. */
export const roundThenOff: Habit = (day) => {
  day.add({ type: 'boot' });
  deliveryRound(day);
  day.wait([1, 5]).add({ type: 'shutdown' });
};

export const carriedPhone: Habit = (day) => {
  day.use([2, 10]).charge([30, 70]);
  while (day.isBefore(14.5)) {
    day.wait(day.isWeekend ? [40, 200] : [15, 110]);
    if (day.random.chance(0.25)) day.move();
    else day.use([1, 18]);
  }
};

export const phoneInDrawer: Habit = (day) => {
  day.use([1, 3]);
};

/** An app lights the screen every twenty minutes or so, day and night. */
export const restlessScreen: Habit = (day) => {
  while (day.isBefore(25)) day.use([0.5, 1]).wait([15, 25]);
};

/** An app keeps setting an alarm clock for the next half hour, which holds deep idle back. */
export const restlessAlarmClock: Habit = (day) => {
  day.use([1, 3]);
  for (let hours = 0; hours < 25; hours += 0.4) {
    day.waitUntil(hours).add({ type: 'alarmClock', ringsAt: day.startsAt + (hours + 0.45) * HOUR_MS });
  }
};
