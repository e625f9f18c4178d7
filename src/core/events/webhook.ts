/** Reads the webhook bodies of GitHub and GitLab. */
import { own } from '../tekton/value.ts';
import { quote } from '../text/wording.ts';
import type { Json } from '../yaml/nodes.ts';
import type { ChangedFiles, RepositoryEvent } from './event.ts';
import { isObject, type JsonObject, listAt, textAt, valueAt } from './json.ts';

type Facts = Omit<RepositoryEvent, 'headers' | 'body'>;

const GITHUB_HEADER = 'X-Github-Event';
const GITLAB_HEADER = 'X-Gitlab-Event';
const GITLAB_HOOKS: Readonly<Record<string, string>> = {
  push: 'Push Hook',
  tag_push: 'Tag Push Hook',
  merge_request: 'Merge Request Hook',
  note: 'Note Hook',
};
/** A body does not name its event, but each has keys that the ones after it lack. */
const GITHUB_SHAPES: readonly (readonly [event: string, keys: readonly string[]])[] = [
  ['pull_request_review', ['review', 'pull_request']],
  ['pull_request_review_comment', ['comment', 'pull_request']],
  ['pull_request', ['pull_request']],
  ['issue_comment', ['comment', 'issue']],
  ['issues', ['issue']],
  ['release', ['release']],
  ['push', ['ref', 'commits']],
  ['push', ['head_commit']],
];
const STARTING_ACTIONS = /^(?:opened|synchronized?|reopened|ready_for_review|labeled)$/;

/** The header that a provider sends with such a body. */
export function eventHeaderOf(body: JsonObject): Record<string, string> {
  const hook = own(GITLAB_HOOKS, textAt(body, 'object_kind') ?? '');
  if (hook !== undefined) return { [GITLAB_HEADER]: hook };
  const [event] = GITHUB_SHAPES.find(([, keys]) => keys.every((key) => Object.hasOwn(body, key))) ?? [];
  return event === undefined ? {} : { [GITHUB_HEADER]: event };
}

function textsAt(items: readonly Json[], key: string): string[] {
  return items.flatMap((item) => textAt(item, key) ?? []);
}

function filesOfCommits(commits: readonly Json[]): ChangedFiles | undefined {
  const listed = (key: string): string[] => [
    ...new Set(commits.flatMap((commit) => listAt(commit, key)).filter((path) => typeof path === 'string')),
  ];
  const byKind = { added: listed('added'), deleted: listed('removed'), modified: listed('modified'), renamed: [] };
  const all = [...new Set(Object.values(byKind).flat())];
  return all.length === 0 ? undefined : { all, byKind };
}

function ofPush(body: JsonObject, last: Json | undefined): Facts {
  const [ref, commitMessage] = [textAt(body, 'ref'), textAt(last, 'message')];
  return {
    type: 'push',
    ignoredBecause: /^0+$/.test(textAt(body, 'after') ?? '') ? 'the push deletes a branch or tag' : undefined,
    branch: ref,
    sourceBranch: ref,
    changed: filesOfCommits(listAt(body, 'commits')),
    labels: [],
    commitMessage,
    title: commitMessage?.split('\n\n')[0],
    revision: textAt(last, 'id') ?? textAt(body, 'after'),
  };
}

function ofGithub(event: string, body: JsonObject): Facts {
  const [url, action = ''] = [textAt(body, 'repository.html_url'), textAt(body, 'action')];
  const common = { url, repository: textAt(body, 'repository.full_name'), sender: textAt(body, 'sender.login') };
  if (event === 'push') return { ...common, ...ofPush(body, valueAt(body, 'head_commit')), sourceUrl: url };
  const request = valueAt(body, event === 'issue_comment' ? 'issue' : 'pull_request');
  const ofRequest: Facts = {
    ...common,
    type: 'pull_request',
    branch: textAt(request, 'base.ref'),
    sourceBranch: textAt(request, 'head.ref'),
    labels: textsAt(listAt(request, 'labels'), 'name'),
    title: textAt(request, 'title'),
    revision: textAt(request, 'head.sha'),
    sourceUrl: textAt(request, 'head.repo.html_url'),
    number: textAt(request, 'number'),
  };
  if (event === 'issue_comment' && action === 'created' && valueAt(request, 'pull_request') !== undefined)
    return { ...ofRequest, comment: textAt(body, 'comment.body') ?? '' };
  if (event === 'pull_request' && STARTING_ACTIONS.test(action))
    return { ...ofRequest, sender: textAt(request, 'user.login'), isLabelOnly: action === 'labeled' };
  return { ...common, ignoredBecause: `it starts nothing on GitHub's ${quote(`${event} ${action}`.trim())}` };
}

/** An update with no new commit counts only if it adds a label, and does nothing else. */
function isOnlyNewLabel(changes: Json | undefined): boolean {
  const titles = (key: string): string[] => textsAt(listAt(changes, `labels.${key}`), 'title');
  const isAlone = isObject(changes) && Object.keys(changes).every((key) => /^(?:labels|updated_\w+)$/.test(key));
  return isAlone && titles('current').some((title) => !titles('previous').includes(title));
}

function ofGitlab(hook: string, body: JsonObject): Facts {
  const url = textAt(body, 'project.web_url');
  const sender = textAt(body, 'user.username') ?? textAt(body, 'user_username');
  const common = { url, sender, repository: textAt(body, 'project.path_with_namespace') };
  if (hook.endsWith('Push Hook')) {
    const providerType = hook === 'Push Hook' ? 'push' : 'Tag Push';
    return { ...common, ...ofPush(body, listAt(body, 'commits').at(-1)), providerType, sourceUrl: url };
  }
  const request = valueAt(body, hook === 'Note Hook' ? 'merge_request' : 'object_attributes');
  const ofRequest: Facts = {
    ...common,
    type: 'pull_request',
    branch: textAt(request, 'target_branch'),
    sourceBranch: textAt(request, 'source_branch'),
    revision: textAt(request, 'last_commit.id'),
    sourceUrl: textAt(request, 'source.web_url'),
    number: textAt(request, 'iid'),
  };
  if (hook === 'Note Hook' && textAt(request, 'state') === 'opened')
    return { ...ofRequest, labels: [], comment: textAt(body, 'object_attributes.note') ?? '' };
  const action = textAt(request, 'action') ?? '';
  const isUpdate =
    action === 'update' && (Boolean(textAt(request, 'oldrev')) || isOnlyNewLabel(valueAt(body, 'changes')));
  if (hook !== 'Merge Request Hook' || !(isUpdate || action === 'open' || action === 'reopen'))
    return { ...common, ignoredBecause: `it starts nothing on this ${quote(`${hook} ${action}`.trim())} of GitLab` };
  return {
    ...ofRequest,
    providerType: 'Merge Request',
    labels: textsAt(listAt(body, 'labels'), 'title'),
    isLabelOnly: Array.isArray(valueAt(body, 'changes.labels.current')),
    title: textAt(request, 'title'),
    commitMessage: textAt(request, 'last_commit.message'),
  };
}

export function factsOfWebhook(body: JsonObject, headers: RepositoryEvent['headers']): Facts {
  const [github, gitlab] = [headers[GITHUB_HEADER], headers[GITLAB_HEADER]];
  if (gitlab !== undefined) return ofGitlab(gitlab, body);
  return github === undefined
    ? { ignoredBecause: 'the payload is not known as one of GitHub or GitLab' }
    : ofGithub(github, body);
}
