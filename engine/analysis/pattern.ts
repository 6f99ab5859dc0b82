import type { RE2JS } from 're2js';
import { illegalArgument } from '@/lib/errors';
import { show } from '@/lib/json';
import { lazyPackage } from '@/lib/lazy';
import { LIMITS } from '../common/limits';

const re2 = lazyPackage<typeof import('re2js')>('re2js');

export function checkPatternLength(pattern: string): void {
  if (pattern.length > LIMITS.patternLength) {
    throw illegalArgument(`a pattern may be ${LIMITS.patternLength} characters at most, but has ${pattern.length}`);
  }
}

/** Compiles a user's regular expression with RE2, which never backtracks. `source` is the same in RE2's syntax. */
export function compileRegex(pattern: string, ignoresCase = false, source = pattern): RE2JS {
  checkPatternLength(pattern);
  const library = re2().RE2JS;
  let compiled: RE2JS;
  try {
    compiled = library.compile(source, ignoresCase ? library.CASE_INSENSITIVE : 0);
  } catch (error) {
    throw illegalArgument(`the pattern [${show(pattern)}] is not supported: ${show(String(error))}`);
  }
  if (compiled.programSize() > LIMITS.patternProgram) {
    throw illegalArgument(`the pattern [${show(pattern)}] is too complex`);
  }
  return compiled;
}

const ANY_RUN = Symbol('*');
const ANY_ONE = Symbol('?');

/** A test for `*`, `?` and `\` escapes. It returns only to the latest `*`, so time is at most pattern × text. */
export function compileWildcard(pattern: string): (text: string) => boolean {
  checkPatternLength(pattern);
  const steps = (pattern.match(/\\.|\*+|./gsu) ?? []).map((step) => {
    if (step.startsWith('*')) return ANY_RUN;
    return step === '?' ? ANY_ONE : step.replace(/^\\(?=.)/su, '');
  });
  return (text) => {
    const letters = [...text];
    let step = 0;
    let retry: { step: number; letter: number } | undefined;
    for (let letter = 0; letter < letters.length; ) {
      if (steps[step] === ANY_RUN) {
        retry = { step: ++step, letter };
      } else if (steps[step] === ANY_ONE || steps[step] === letters[letter]) {
        step++;
        letter++;
      } else if (retry) {
        step = retry.step;
        letter = ++retry.letter;
      } else {
        return false;
      }
    }
    return steps.slice(step).every((each) => each === ANY_RUN);
  };
}
