// From the fields of a date and a time to milliseconds.

export const DAY = 86_400_000;

/** Nothing for a day that does not exist. */
export function daysSince1970(year: number, month: number, day: number): number | undefined {
  if (year < 0 || month < 1 || month > 12 || day < 1) return undefined;
  if (day > 28) {
    const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (day > (month === 2 ? 28 + Number(isLeap) : 30 + ((month + (month >> 3)) & 1))) return undefined;
  }
  // Years are counted from March, so that the leap day comes last, and from 400 years early, so that none is negative.
  const years = (month > 2 ? year : year - 1) + 400;
  const centuries = (years / 100) | 0;
  const leapDays = (years >> 2) - centuries + (centuries >> 2);
  return years * 365 + leapDays + (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day - 865_566;
}

/** As they are written. `half` is A or P, and `offset` is such as `+02:00`. */
export type Clock = [
  hour?: string,
  minute?: string,
  second?: string,
  fraction?: string,
  half?: string,
  offset?: string,
];

/** Nothing for a time that does not exist. One with no offset is in UTC, and a fraction is cut to the millisecond. */
export function timeOf(year: number, month: number, day: number, clock: Clock = []): number | undefined {
  const [hour = "0", minute = "0", second = "0", fraction = "", half, offset = ""] = clock;
  const hours = half ? (+hour % 12) + (/p/i.test(half) ? 12 : 0) : +hour;
  const shift = /^[+-]/.test(offset)
    ? Number(`${offset[0]}1`) * (+offset.slice(1, 3) * 60 + (offset.length > 3 ? +offset.slice(-2) : 0))
    : 0;
  const days = daysSince1970(year, month, day);
  if (days === undefined || hours > 23 || +minute > 59 || +second > 59) return undefined;
  return days * DAY + ((hours * 60 + +minute - shift) * 60 + +second) * 1000 + +fraction.padEnd(3, "0").slice(0, 3);
}

/** Each month's names in English, German, French, Spanish, Italian, Portuguese and Dutch, without their accents. */
const MONTH_NAMES = [
  "january januar janner janvier enero gennaio janeiro januari",
  "february februar fevrier febrero febbraio fevereiro februari",
  "march marz maerz mrz mars marzo marco maart mrt",
  "april avril abril aprile",
  "may mai mayo maggio maio mei",
  "june juni juin junio giugno junho",
  "july juli juillet julio luglio julho",
  "august aout agosto augustus",
  "september septembre septiembre settembre setembro",
  "october oktober octobre octubre ottobre outubro",
  "november novembre noviembre novembro",
  "december dezember decembre diciembre dicembre dezembro",
];

/** The names, and their first three or four letters. French "jui" starts two months, and stands for neither. */
const MONTHS = new Map(
  MONTH_NAMES.flatMap((names, index) =>
    names
      .split(" ")
      .flatMap((name) => [3, 4, name.length].map((length) => [name.slice(0, length), index + 1] as const)),
  ).filter(([name]) => name !== "jui"),
);

/** From 1 to 12. */
export const monthNamed = (name: string): number | undefined =>
  MONTHS.get(name.toLowerCase()) ?? MONTHS.get(name.toLowerCase().normalize("NFD").replace(/\p{M}/gu, ""));
