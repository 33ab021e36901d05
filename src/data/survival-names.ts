// What a column's name says of follow-up times and of the events that end them.

export interface SurvivalName {
  /**
   * `explicit` speaks of survival or censoring, as `os_months` does; `plain` has only usual words, as `time` or `status`;
   * `qualified` has others too, as `commute_time` or `marital_status`.
   */
  clarity: 'explicit' | 'plain' | 'qualified';
  /** The words that say which time or event it is, by which the two columns of a pair are matched. */
  subject: string[];
}

const timeWord =
  /^([a-z]?time|times|duration|dur|tenure|spell|lifetime|lifespan|days|weeks|months|years|yrs|mos|t|tt|t?stop)$/;
const calendarWord = /^(day|week|month|year|length|period|age)$/;
const followUpWord = /^(surv|survival|survived|follow|followup|fu|fup|lenfol|tte|os|pfs|dfs|rfs|efs|dss|ttp|pyears)$/;
const eventWord =
  /^(death|died|dead|die|deceased|mortality|mort|alive|fail|failed|failure|relapse|relapsed|recur|recurrence|recurred|progression|progressed|churn|churned|arrest|arrested)$/;
const statusWord = /^(event|evt|status|stat|fustat|fstat|delta|observed|cause)$/;
const censoringWord = /^(cens|censor|censored|censoring|uncensored|cnsr)$/;
const fillerWord =
  /^(in|of|to|up|until|at|is|has|had|the|last|obs|observed|total|overall|log|vital|flag|ind|indicator|code|type|any|all|end|exit|final|study|patient|\d+)$/;
const dropoutWord = /^(drop|dropout|dropped|left|leaves?|lost|ltfu|withdr[ae]wn?|withdrawal|attrit(ion|ed)?)$/;

function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/([a-z]{2,})(time|days|months|years|status|event)\b/g, (all, stem: string, end: string) =>
      stem === 'life' || stem === 'pr' ? all : `${stem} ${end}`,
    )
    .split(/[^\p{L}\d]+|(?<=\p{L})(?=\d)/u)
    .filter(Boolean);
}

function nameOf(words: string[], isExplicit: boolean, usual: RegExp[]): SurvivalName {
  const isAny = (word: string, kinds: RegExp[]): boolean => kinds.some((kind) => kind.test(word));
  const isPlain = words.every((word) => isAny(word, [...usual, fillerWord]));
  return {
    clarity: isExplicit ? 'explicit' : isPlain ? 'plain' : 'qualified',
    subject: words.filter((word) => !isAny(word, [timeWord, calendarWord, statusWord, censoringWord, fillerWord])),
  };
}

export function asTimeName(name: string): SurvivalName | undefined {
  const words = wordsOf(name);
  const has = (kind: RegExp): boolean => words.some((word) => kind.test(word));
  const isOnlyFollowUp = has(followUpWord) && words.every((word) => followUpWord.test(word) || fillerWord.test(word));
  if (!has(timeWord) && !has(calendarWord) && !isOnlyFollowUp) return undefined;
  const isExplicit = has(followUpWord) || (has(timeWord) && [eventWord, statusWord, censoringWord].some(has));
  return nameOf(words, isExplicit, [timeWord]);
}

export function asEventName(name: string): SurvivalName | undefined {
  const words = wordsOf(name);
  const has = (kind: RegExp): boolean => words.some((word) => kind.test(word));
  if (![eventWord, statusWord, censoringWord, followUpWord].some(has) && !/^[de]$/i.test(name)) return undefined;
  return nameOf(words, has(censoringWord), [eventWord, statusWord, followUpWord]);
}

/** Whether a time is named after this event, as `time_to_stroke` is after `stroke`, or `first_time` after `first_event`. */
export function isTimeOf(time: string, event: string): boolean {
  const [own, other] = [asTimeName(time)?.subject ?? [], nameOf(wordsOf(event), false, []).subject];
  const isTimeTo = /^(to|until)$/.test(wordsOf(time).at(1) ?? '');
  return (
    own.length > 0 &&
    own.join() === other.join() &&
    (isTimeTo || asEventName(event) !== undefined || wordsOf(time).some((word) => /^(time|t)$/.test(word)))
  );
}

export function meansDropout(name: string): boolean {
  return wordsOf(name).some((word) => dropoutWord.test(word) || censoringWord.test(word));
}

/** Whether it is the time for which a row was followed for any event, as `person_years` or `followup_months` is. */
export function isPersonTime(name: string): boolean {
  const words = wordsOf(name).filter((word) => !fillerWord.test(word));
  const rest = words.filter((word) => !timeWord.test(word)).join(' ');
  return (
    /^(pyears|pyrs|lenfol)$/.test(rest) || (/^(person|follow|followup|fu|fup|risk)$/.test(rest) && words.length > 1)
  );
}
