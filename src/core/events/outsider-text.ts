/** Which parts of an event are text that someone outside the team chooses. Hashes, numbers, logins and URLs are not. */
import type { Resource } from '../tekton/model.ts';
import { matchesOf } from '../text/matches.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import type { Placeholder } from './pac/placeholders.ts';
import { eventsOf, takesAnyName } from './pac/possible-events.ts';
import { type Expression, expressionsIn } from './triggers/binding-values.ts';
import { filterOf, overlaysOf } from './triggers/interceptors.ts';
import { leadingKeys } from './triggers/json-path.ts';
import type { Trigger } from './triggers/trigger.ts';

export interface OutsiderText {
  /** Such as "a branch name". */
  readonly what: string;
  readonly hasLines: boolean;
  /** Only those who can push choose it, and they could as well change the run itself. */
  readonly isByPusher?: boolean;
}

const BRANCH = { what: 'a branch name', hasLines: false };
const TITLE = { what: 'a title', hasLines: false };
const LABEL = { what: 'a label', hasLines: false };
const FILE_NAME = { what: "a file's name", hasLines: false };
const COMMENT = { what: 'a comment', hasLines: true };

/** By the end of a path into the payloads of GitHub, GitLab, Gitea and Bitbucket. */
const FIELDS: readonly (readonly [RegExp, OutsiderText])[] = [
  [
    /^ref$|\bhead\.(?:ref|label|repo\.default_branch)$|\b(?:source_branch|head_branch|tag_name)$|\b(?:source\.branch|new)\.name$|\bfromRef\.(?:id|displayId)$/,
    BRANCH,
  ],
  [/\blabels?\b.*\b(?:name|title)$|\blabels$/, LABEL],
  [/\b(?:title|page_name)$|\brelease\.name$/, TITLE],
  [/\b(?:comment|review)\.(?:body|text|content\.raw)$|\bnote$/, COMMENT],
  [/\bmessage$/, { what: 'a message', hasLines: true }],
  [
    /^$|\b(?:pull_?request|issue|release|object_attributes|merge_request)\.(?:body|description)$/i,
    { what: 'a description', hasLines: true },
  ],
  [
    /\b(?:author|committer|user)\.(?:name|email|display_?name)$|^user_(?:name|email)$/i,
    { what: "a person's name", hasLines: false },
  ],
  [/\bcommits?\b.*\b(?:added|modified|removed)$|^head_commit\.(?:added|modified|removed)$/, FILE_NAME],
];

function ofField(path: string): OutsiderText | undefined {
  const keys = path
    .replace(/\[['"]([\w-]+)['"]\]/g, '.$1')
    .replace(/\[[^\]]*\]/g, '')
    .replace(/^body\.?/, '');
  return FIELDS.find(([pattern]) => pattern.test(keys))?.[1];
}

/** An expression that tests, counts or rewrites the text does not pass it on as it is. */
function ofCel(expression: string, isPinned: (path: string) => boolean): OutsiderText | undefined {
  if (
    /[=!]=|\bin\b|\b(?:translate|matches|size|contains|startsWith|endsWith|exists|int|base64)\b/.test(
      expression.replace(/^[^?]*\?/, ''),
    )
  )
    return undefined;
  const paths = matchesOf(expression, /\bbody(?:\.\w+\b(?!\()|\[[^\]]*\])*/g).map(([path]) => path);
  return paths
    .filter((path) => !isPinned(path))
    .map(ofField)
    .find(Boolean);
}

export function outsiderTextIn({ name, expression }: Placeholder, run: Resource): OutsiderText | undefined {
  const isOfPush = eventsOf(run).join() === 'push';
  const word = expression?.replace(/^pac\./, '') ?? name;
  if (word === 'trigger_comment') return { ...COMMENT, hasLines: false };
  if (word === 'pull_request_labels') return LABEL;
  if (word === 'source_branch' && !isOfPush) return BRANCH;
  if (/^(?:source_branch|target_branch|git_tag)$/.test(word))
    return takesAnyName(run) ? { ...BRANCH, isByPusher: true } : undefined;
  if (/^files\.\w+$/.test(word)) return FILE_NAME;
  return expression === undefined ? undefined : ofCel(expression, (path) => path === 'body.ref' && !takesAnyName(run));
}

/** A binding's value or an overlay that reads such text. */
export interface BoundText extends OutsiderText {
  /** From the request to the param. */
  readonly through: readonly ScalarNode[];
}

export function outsiderTextBoundTo(name: string, { params, interceptors }: Trigger): BoundText | undefined {
  const value = params.find((param) => param.name.text === name)?.value;
  const filters = interceptors.flatMap((each) => filterOf(each)?.text ?? []).join('\n');
  // A filter that compares the field, or holds it to a whole pattern, leaves no choice.
  const isPinned = (path: string): boolean =>
    filters
      .split(path)
      .slice(1)
      .some((rest) =>
        /^(?:\.split\([^)]*\)\[\d\])?\s*(?:==|in\b)|^\.matches\(r?["']\^(?:(?!\.[*+])[^"'])*\$["']/.test(rest),
      );
  const ofExpression = ({ text, path }: Expression): BoundText | undefined => {
    const [root, ...keys] = leadingKeys(path);
    const overlay =
      root === 'extensions'
        ? interceptors.flatMap(overlaysOf).findLast(({ key }) => key === keys.join('.'))?.expression
        : undefined;
    const field = text.slice(2, -1);
    const ofRequest =
      root === 'body' && !isPinned(field)
        ? ofField(field)
        : field === 'extensions.changed_files'
          ? FILE_NAME
          : undefined;
    const found = overlay === undefined ? ofRequest : ofCel(overlay.text, isPinned);
    return found && value && { ...found, through: overlay === undefined ? [value] : [overlay, value] };
  };
  return expressionsIn(value?.text ?? '')
    .map(ofExpression)
    .find(Boolean);
}
