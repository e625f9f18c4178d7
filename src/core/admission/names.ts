/** The syntax of each kind of name. */
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { isUnknown } from './presence.ts';
import { reject, type Review } from './review.ts';

interface NameSyntax {
  readonly pattern: RegExp;
  readonly maxLength?: number;
  readonly help: string;
}

const LABEL = '[a-z0-9](?:[-a-z0-9]*[a-z0-9])?';
const SUBDOMAIN = String.raw`${LABEL}(?:\.${LABEL})*`;
const ENDS = 'with a letter or digit at each end';

export const DNS_LABEL: NameSyntax = {
  pattern: new RegExp(`^${LABEL}$`),
  maxLength: 63,
  help: `use lower-case letters, digits and "-", ${ENDS}`,
};
export const RESOURCE_NAME: NameSyntax = {
  pattern: new RegExp(`^${SUBDOMAIN}$`),
  maxLength: 63,
  help: `use lower-case letters, digits, "-" and ".", ${ENDS}`,
};
export const REF_NAME: NameSyntax = {
  pattern: new RegExp(String.raw`^(?:(?=[^/]{1,253}/)${SUBDOMAIN}/)?[A-Za-z0-9](?:[-\w.]{0,61}[A-Za-z0-9])?$`),
  help: `use at most 63 letters, digits, "-", "_" and ".", ${ENDS}; only a resolver's params can hold a reference`,
};
export const RESULT_NAME: NameSyntax = {
  pattern: /^[A-Za-z0-9](?:[-\w.]*[A-Za-z0-9])?$/,
  help: `use letters, digits, "-", "_" and ".", ${ENDS}`,
};
export const PARAM_NAME: NameSyntax = {
  pattern: /^[A-Za-z_][-\w.]*$/,
  help: 'use letters, digits, "-", "_" and ".", starting with a letter or "_"',
};
export const OBJECT_NAME: NameSyntax = {
  pattern: /^[A-Za-z_][-\w]*$/,
  help: 'use letters, digits, "-" and "_", starting with a letter or "_"',
};

export function checkNameText(review: Review, noun: string, text: string, place: Span, syntax: NameSyntax): void {
  const { pattern, maxLength = Infinity, help } = syntax;
  if (text.length > maxLength) {
    const cause = `the name of this ${noun} has ${text.length} characters, and ${maxLength} is the most`;
    reject(review, 'invalid-name', place, cause);
  } else if (!pattern.test(text)) {
    reject(review, 'invalid-name', place, `${quote(text)} is not a valid ${noun} name`, { help });
  }
}

/** An empty name passes, since whether a name is required is checked separately. */
export function checkName(review: Review, noun: string, name: ScalarNode, syntax: NameSyntax): void {
  if (name.text !== '' && !isUnknown(name)) checkNameText(review, noun, name.text, name, syntax);
}
