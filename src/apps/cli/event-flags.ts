/** An event from a scenario's file, from flags, or from both; the flags win. */
import { type Command, Option } from 'commander';
import { EVENT_TYPES, type GivenEvent } from '../../core/events/event.ts';
import { repeatedOption } from './command.ts';
import { splitFlag } from './flag-values.ts';

export interface EventFlags extends Pick<
  GivenEvent,
  'branch' | 'sourceBranch' | 'changed' | 'comment' | 'title' | 'payload'
> {
  readonly event?: GivenEvent['type'];
  readonly label?: readonly string[];
  readonly header?: readonly string[];
}

export function addEventFlags(command: Command): void {
  command
    .addOption(new Option('--event <type>', 'ask which runs this event starts').choices(EVENT_TYPES))
    .option('--branch <name>', "the event's target branch, or a full refs/… name")
    .option('--source-branch <name>', 'the branch that a pull request comes from')
    .addOption(repeatedOption('--changed <path>', 'a file that the event changes'))
    .addOption(repeatedOption('--label <name>', 'a label of the pull request'))
    .option('--comment <text>', 'the event is this comment on the pull request')
    .option('--title <text>', "the pull request's title, or the message of a push's last commit")
    .option('--payload <file>', "a webhook's body, which an EventListener needs")
    .addOption(repeatedOption('--header <name:value>', 'a header that comes with the payload'));
}

/** Nothing if neither gives an event. */
export function givenEvent(flags: EventFlags, ofFile: GivenEvent | undefined): GivenEvent | undefined {
  const { event: type, branch, sourceBranch, changed, label: labels, comment, title, payload, header } = flags;
  const listed = header
    ?.map((text) => splitFlag('--header', text, ':', 'NAME: VALUE'))
    .map(([name, value]) => [name.trim(), value.trim()] as const);
  const headers = listed && { ...ofFile?.headers, ...Object.fromEntries(listed) };
  const given = Object.entries({
    type,
    branch,
    sourceBranch,
    changed,
    labels,
    comment,
    title,
    payload,
    headers,
  }).filter(([, value]) => value !== undefined);
  return given.length === 0 ? ofFile : { ...ofFile, ...Object.fromEntries(given) };
}
