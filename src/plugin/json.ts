import { Parser } from '../formats/json/parse';
import type { Json } from '../formats/json/value';

export { type Json, Real } from '../formats/json/value';

/** One JSON value, with all its digits. Names may lack quotes, but texts may not. */
export const parseJson = (text: string): Json => new Parser(text, true).only();
