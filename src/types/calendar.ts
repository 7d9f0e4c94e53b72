// The Gregorian calendar, extended to all years. Day 0 is 1970-01-01.

export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

// Counting years from March puts the leap day last, and 400 years repeat.
const DAYS_PER_CYCLE = 146_097;
const DAYS_BEFORE_1970 = 719_468;

function daysBeforeYear(year: number): number {
  return year * 365 + Math.floor(year / 4) - Math.floor(year / 100) +
    Math.floor(year / 400);
}

function daysBeforeMonth(monthsSinceMarch: number): number {
  return Math.floor((153 * monthsSinceMarch + 2) / 5);
}

export function dayNumberOf(year: number, month: number, day: number): number {
  return daysBeforeYear(month <= 2 ? year - 1 : year) +
    daysBeforeMonth((month + 9) % 12) + day - 1 - DAYS_BEFORE_1970;
}

export function dateOf(dayNumber: number): CalendarDate {
  const days = dayNumber + DAYS_BEFORE_1970;
  let year = Math.floor((days + 2) * 400 / DAYS_PER_CYCLE);
  if (daysBeforeYear(year) > days) year--;
  const dayOfYear = days - daysBeforeYear(year);
  const months = Math.floor((5 * dayOfYear + 2) / 153);
  return {
    year: months >= 10 ? year + 1 : year,
    month: (months + 2) % 12 + 1,
    day: dayOfYear - daysBeforeMonth(months) + 1,
  };
}

export function daysInMonth(year: number, month: number): number {
  return month === 12
    ? 31
    : dayNumberOf(year, month + 1, 1) - dayNumberOf(year, month, 1);
}
