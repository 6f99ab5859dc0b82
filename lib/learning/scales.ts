/** Finite even for a chance of 0 or 1. */
export const logOdds = (chance: number) => Math.log((chance + 0.002) / (1.002 - chance));

export const fromOdds = (odds: number) => 1 / (1 + Math.exp(-odds));

/** Near to itself for one or two, and much less for dozens. */
export const soft = (value: number) => Math.sign(value) * Math.log(1 + Math.abs(value));
